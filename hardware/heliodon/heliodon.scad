// A table heliodon. The room's origin is on the floor under the table's pivot, with x towards the lamp.

include <../cad/worm_drive.scad>
include <lamp_rail.scad>

/* [Pose] */
tilt_deg = 48.2;
rotation_deg = 30;
slider_mm = 600;
// "assembly", "table" for the table alone, or the name of a part to print or cut
part = "assembly";

/* [Dimensions] */
lamp_distance = 2100;
bench_height = 750;
table_offset = 70;
table_radius = 215;
mast_height = 450;
model_diameter = 400;
model_height = 200;
model_grams = 3000;
camera_grams = 250;
// Where each switch trips: tilt, rotation and slider
home = [-2, -153, -930];

/* [Hidden] */
poses = [];
PLY = 12;
TILT_TEETH = 60;
ROTATION_TEETH = 20;
DECK_Z = 118;
PLATTER_Z = DECK_Z + PLY + 32;
HINGE = table_radius + 20;  // above the platter
PIVOT_Z = bench_height + PLATTER_Z + PLY + HINGE;
UNDERSIDE = table_offset - PLY;
CHEEK_X = 50;
CHEEK_Y = [-52, 95];
LUG_X = CHEEK_X + PLY + KFL001_HEIGHT + HUB_HEIGHT + 4;
LUG_HOLES = [[28, -32], [28, 32]];
POSTS = ring_of(4, 160 * sqrt(2), 45);
TIES = [[-35, 10 - HINGE], [78, 10 - HINGE], [78, -170], [80, 25]];
PEG_RADIUS = 105;
MAST_Y = table_radius + 20;
TILT_SWITCH_Y = 50;

function body_matrix(body, pose) = let (turned = shifted([0, 0, PIVOT_Z]) * about_z(pose[1] + 90))
    body == "table" ? turned * about_x(pose[0])
    : body == "yoke" ? turned
    : body == "lamp" ? shifted([lamp_distance, 0, PIVOT_Z + pose[2]])
    : shifted([0, 0, 0]);

module body(name) { $body = name; multmatrix(body_matrix(name, [tilt_deg, rotation_deg, slider_mm])) children(); }

// The base.

module at_rotation_switch() rotate(home[1] + 90) translate([PEG_RADIUS, -6]) children();

module base_board() difference() {
    square(500, center = true);
    kfl001_holes();
    holes(POSTS, 5.4);
}

module deck() difference() {
    square(340, center = true);
    mirror([0, 1]) worm_drive_holes();
    holes(POSTS, 5.4);
    at_rotation_switch() holes(SWITCH_HOLES, 1.8);
    holes([[-140, -100]], 20);  // for the cables
}

module base_guard() difference() {
    rectangle([-170, 170], [0, DECK_Z - 18]);
    holes([for (x = [-160, 160]) [x, 50]], 5.4);
}

module base() translate([0, 0, bench_height]) {
    cut("base-board", 18) base_board();
    for (post = POSTS) translate([post[0], post[1], 18]) profile(20, DECK_Z - 18);
    for (a = [0:90:270]) rotate(a) translate([170, 0, 18]) upright() cut("base-guard", 3, true) base_guard();
    translate([0, 0, DECK_Z]) {
        cut("deck", PLY) deck();
        rotate([180, 0, 0]) worm_drive(ROTATION_TEETH);
        translate([0, 0, PLY]) { kfl001(); at_rotation_switch() limit_switch(); }
    }
    translate([0, 0, 18]) kfl001();
    translate([0, 0, 6]) shaft(12, PLATTER_Z - 6);
    needs("M5 x 30 countersunk screw", 8);
    needs("M5 x 10 screw and T-nut", 8);
    needs("G-clamp", 2);
}

// The yoke turns about the vertical. Its origin is the pivot, and x is the hinge.

module platter() difference() {
    circle(r = 130, $fn = 96);
    holes(HUB_HOLES, 4.4);
    holes([[PEG_RADIUS, 0]], 4.4);
    holes([for (x = [-30, 30], n = [0, 1]) [x, TIES[n][0]]], 5.4);
}

// The underside of the table meets the switch at the home angle.
module at_tilt_switch() rotate(home[0]) translate([TILT_SWITCH_Y, UNDERSIDE]) children();

module cheek(driven) difference() {
    hull() {
        circle(r = -CHEEK_Y[0], $fn = 64);
        rectangle(CHEEK_Y, [-HINGE, 0]);
        rectangle([0, CHEEK_Y[1]], [0, UNDERSIDE - 8]);
    }
    if (driven) worm_drive_holes(); else kfl001_holes();
    if (driven) at_tilt_switch() holes(SWITCH_HOLES, 1.8);
    holes(TIES, 5.4);
}

module yoke_guard() difference() {
    rectangle([-CHEEK_X - PLY, CHEEK_X + PLY], [-HINGE, 0]);
    holes([for (x = [-1, 1], y = [-20, 20 - HINGE]) [x * (CHEEK_X + PLY / 2), y]], 3.4);
}

module yoke() {
    translate([0, 0, -HINGE - PLY]) {
        cut("platter", PLY) platter();
        rotate([180, 0, 0]) { hub(); translate([PEG_RADIUS, 0, 0]) switch_peg(); }
    }
    translate([-CHEEK_X - PLY, 0, 0]) upright() {
        cut("drive-cheek", PLY) cheek(true);
        translate([0, 0, PLY]) { worm_drive(TILT_TEETH); at_tilt_switch() limit_switch(); }
        rotate([180, 0, 0]) kfl001();
    }
    translate([CHEEK_X, 0, 0]) upright() { cut("plain-cheek", PLY) cheek(false); translate([0, 0, PLY]) kfl001(); }
    translate([-CHEEK_X, 0, 0]) upright() for (tie = TIES) translate(tie) profile(20, 2 * CHEEK_X);
    translate([-LUG_X, 0, 0]) upright() shaft(12, 2 * LUG_X);
    for (y = [CHEEK_Y[0], CHEEK_Y[1] + 3]) translate([0, y, 0]) rotate([90, 0, 0]) cut("yoke-guard", 3, true) yoke_guard();
    needs("M5 x 30 countersunk screw", 2 * len(TIES));
    needs("M5 x 18 screw and T-nut", 4);
    needs("3 x 16 wood screw", 8);
}

// The table tilts about the hinge.

module lug() difference() {
    union() {
        linear_extrude(14) hull() { circle(r = 24); rectangle([-45, 45], [UNDERSIDE - 8, UNDERSIDE]); }
        box([-45, 45], [UNDERSIDE - 8, UNDERSIDE], [0, 40]);
        hull() { box([-5, 5], [UNDERSIDE - 8, UNDERSIDE], [0, 40]); box([-5, 5], [20, 21], [0, 14]); }
    }
    drilled(HUB_HOLES, 4.4, [0, 14]);
    rotate([-90, 0, 0]) drilled([for (hole = LUG_HOLES) [hole[1], -hole[0]]], 5.4, [UNDERSIDE - 8, UNDERSIDE]);
}

module table_top() difference() {
    union() { circle(r = table_radius, $fn = 120); rectangle([-45, 45], [0, MAST_Y + 20]); }
    for (a = [0, 180]) rotate(a) translate([LUG_X, 0]) holes(LUG_HOLES, 5.4);
    holes([[0, MAST_Y], [-28, MAST_Y], [28, MAST_Y]], 5.4);
    holes(ring_of(4, 120, 45), 6.4);  // to bolt the model down
    holes(ring_of(8, 185, 22.5), 6.4);
    circle(d = 2);
}

// It leans the camera towards the table's centre.
module camera_mount() difference() {
    translate([-20, 0, 0]) upright() linear_extrude(40)
        polygon([[-10, 0], [10, 0], [10, 6], [-40, 6 + 50 * tan(25)], [-40, 50 * tan(25)], [-12, 4]]);
    drilled([[0, 0]], 5.4, [0, 20]);
    drilled([[0, 0]], 10, [7, 30]);
    drilled([[0, -28]], 6.6, [0, 40]);
}

module table() {
    for (a = [0, 180]) rotate(a) translate([LUG_X, 0, 0]) upright() { printed("lug") lug(); rotate([180, 0, 0]) hub(); }
    translate([0, 0, UNDERSIDE]) cut("table-top", PLY) table_top();
    translate([0, 0, table_offset]) {
        item("model", "room", model_grams) cylinder(d = model_diameter, h = model_height, $fn = 48);
        translate([0, MAST_Y, 0]) {
            profile(20, mast_height);
            for (a = [0, 180]) rotate(a) translate([10, 0, 0]) corner_bracket();
            translate([0, 0, mast_height]) {
                printed("camera-mount") camera_mount();
                item("camera", "dark", camera_grams) box([-30, 30], [-70, -14], [-36, 2]);
            }
        }
    }
    needs("M5 x 30 countersunk screw", 6);
    needs("M5 nut", 4);
    needs("M6 x 30 countersunk bolt and nut", 4);
    needs("1/4 inch camera screw", 1);
}

if (part == "assembly" || part == "table") {
    body("base") base();
    body("yoke") yoke();
    body("table") table();
    if (part == "assembly") {
        body("base") item("bench", "room") {
            box([-350, 350], [-400, 400], [bench_height - 30, bench_height]);
            for (x = [-320, 280], y = [-370, 330]) box([x, x + 40], [y, y + 40], [0, bench_height - 30]);
        }
        body("rail") translate([lamp_distance, 0, 0]) lamp_rail(PIVOT_Z + home[2]);
        body("lamp") lamp_carriage();
    }
    echo(machine = [
        ["geometry.lamp_distance_mm", lamp_distance], ["geometry.table_offset_mm", table_offset],
        ["model_radius_mm", model_diameter / 2],
        ["axes.tilt.ratio", drive_ratio(TILT_TEETH)], ["axes.tilt.home_deg", home[0]],
        ["axes.rotation.ratio", drive_ratio(ROTATION_TEETH)], ["axes.rotation.home_deg", home[1]],
        ["axes.slider.pulley_teeth", MOTOR_TEETH], ["axes.slider.belt_pitch_mm", BELT_PITCH],
        ["axes.slider.home_mm", home[2]]]);
    echo(facts = [["worm_lead_deg", atan(WORM_MODULE / WORM_DIAMETER)], ["wheel_teeth", WHEEL_TEETH],
        ["counterweight_g", counterweight_grams], ["bearing_span_mm", DECK_Z + PLY - 18],
        ["overhang_mm", PLATTER_Z - DECK_Z - PLY - KFL001_HEIGHT / 2], ["twisting_mm", LUG_X - CHEEK_X + KP08_HEIGHT]]);
    for (pose = poses) echo(pose = [for (name = ["yoke", "table", "lamp"]) [name, body_matrix(name, pose)]]);
}
else if (part == "base-board") base_board();
else if (part == "base-guard") base_guard();
else if (part == "deck") deck();
else if (part == "platter") platter();
else if (part == "drive-cheek") cheek(true);
else if (part == "plain-cheek") cheek(false);
else if (part == "yoke-guard") yoke_guard();
else if (part == "table-top") table_top();
else if (part == "lug") lug();
else if (part == "camera-mount") camera_mount();
else if (part == "motor-bracket") motor_bracket();
else if (part == "switch-peg") peg();
else rail_part(part);
