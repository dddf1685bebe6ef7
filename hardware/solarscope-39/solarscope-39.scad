// Three arcs of 13 lamps that tilt over a fixed table. The origin is on the floor under the table's
// centre, with x to the east and y to the north.

include <../cad/worm_drive.scad>

/* [Pose] */
tilt_deg = 41.8;
// "assembly", or the name of a part to print or cut
part = "assembly";

/* [Dimensions] */
radius = 800;
table_height = 900;
model_diameter = 300;
model_height = 200;
counterweight_grams = 5000;
counterweight_radius = 385;
// Where the switch trips
home = [-93];

/* [Hidden] */
poses = [];
SOLSTICE = 23.45;
TILT_TEETH = 60;
RIB = 12;
RIB_WIDTH = 70;
CUP = 55;  // from a lamp's face to the back of its holder
RAIL_X = radius + CUP + 14 + RIB_WIDTH + 6;  // the rail's inner face
RAIL_HALF = 400;
ARM = 480;
STAND_X = RAIL_X + 20 + 12 + 32;
STAND = 18;
RUNNERS = [-330, 330];
PEG = [0, -120];
PLATE_HOLES = [[-90, -10], [-90, 10], [90, -10], [90, 10], [-10, -60], [10, -60], [-10, -150], [10, -150]];
GUARD_HOLES = [[-70, 60], [95, 60], [-70, -170], [95, -170]];

function body_matrix(body, pose) =
    body == "arcs" ? shifted([0, 0, table_height]) * about_x(pose[0]) : shifted([0, 0, 0]);
function from(start, low, high) = [start + low, start + high];
function rib_inner(declination) = (radius + CUP) * cos(declination) + 14;
function rib_face(declination) = (radius + CUP) * sin(declination) - 4;

module body(name) { $body = name; multmatrix(body_matrix(name, [tilt_deg])) children(); }

// The arcs. Their y is the polar axis.

// In the plane of its rib, with the noon lamp's place straight up.
module holder(declination) difference() {
    union() {
        rotate([-declination, 0, 0]) translate([0, 0, radius + 4]) cylinder(d = 41, h = CUP - 4);
        hull() {
            rotate([-declination, 0, 0]) box([-12, 12], [-4, 1], [radius + CUP - 2, radius + CUP]);
            box([-12, 12], from(rib_face(declination), 0, 5), from(rib_inner(declination), -1, 0));
        }
        box([-12, 12], from(rib_face(declination), 0, 5), from(rib_inner(declination), -1, 45));
    }
    rotate([-declination, 0, 0]) {
        translate([0, 0, radius]) cylinder(d = 35.6, h = CUP - 4);
        translate([0, 0, radius + CUP - 12]) rotate([0, 90, 0]) drilled([[0, 0]], 12, [-25, 25]);  // wires and air
    }
    rotate([-90, 0, 0]) drilled([for (up = [12, 35]) [0, -rib_inner(declination) - up]], 3.4, from(rib_face(declination), 0, 5));
}

module rib(declination) let (inner = rib_inner(declination)) difference() {
    union() {
        intersection() {
            circle(r = inner + RIB_WIDTH, $fn = 180);
            rectangle([-RAIL_X, RAIL_X], [-30, RAIL_X]);
        }
        rectangle([-RAIL_X, RAIL_X], [-30, 40]);
    }
    circle(r = inner, $fn = 180);
    for (hour = [6:18]) rotate(15 * (hour - 6)) holes([[inner + 12, 0], [inner + 35, 0]], 2);
    holes([for (x = [-1, 1], y = [-10, 10]) [x * (RAIL_X - 18), y]], 5.4);
}

module arc(declination) let (name = declination ? "solstice" : "equinox") {
    translate([0, rib_face(declination), 0]) rotate([90, 0, 0]) cut(str(name, "-rib"), RIB) rib(declination);
    for (hour = [6:18]) rotate([0, 15 * (12 - hour), 0]) {
        printed(str(name, "-holder")) holder(declination);
        rotate([-declination, 0, 0]) translate([0, 0, radius]) item("24 V MR11 LED lamp with its socket", "lamp", 45)
            cylinder(d = 35, h = 40);
        needs("3 x 16 wood screw", 2);
    }
    // On the face that has no holders.
    for (side = [0, 1], z = [-10, 10]) mirror([side, 0, 0])
        translate([RAIL_X, rib_face(declination) - RIB, z]) rotate(180) rotate([-90, 0, 0]) corner_bracket();
}

module pivot_plate() difference() {
    hull() { rectangle([-105, 105], [-25, 25]); rectangle([-25, 25], [-165, 0]); }
    holes(PLATE_HOLES, 5.4);
    holes(HUB_HOLES, 4.4);
    holes([PEG], 4.4);
}

module side_rail() {
    translate([RAIL_X + 10, RAIL_HALF, 0]) rotate([90, 0, 0]) profile(40, 2 * RAIL_HALF);
    translate([RAIL_X + 10, 0, -20 - ARM]) profile(40, ARM);
    translate([RAIL_X - 28, 0, -counterweight_radius]) upright()
        item(str("Weight plate, ", counterweight_grams / 1000, " kg"), "dark", counterweight_grams)
            difference() { cylinder(d = 220, h = 28, $fn = 64); drilled([[0, 0]], 30, [0, 28]); }
    translate([RAIL_X + 20, 0, 0]) upright() {
        cut("pivot-plate", 12) pivot_plate();
        translate([0, 0, 12]) { hub(); shaft(12, 90); }
    }
    needs("M5 x 18 screw and T-nut", len(PLATE_HOLES));
    needs("M8 x 70 bolt, locking nut and 50 mm washer", 1);
}

module arcs() {
    arc(0);
    for (a = [0, 180]) rotate(a) { arc(SOLSTICE); side_rail(); }
    translate([RAIL_X + 32, 0, 0]) upright() translate(PEG) switch_peg();
}

// The stand.

module at_switch() rotate(home[0]) translate(PEG) rotate(-90) translate([0, -6]) children();

module stand_side(driven) difference() {
    hull() { rectangle([-400, 400], [-table_height, 60 - table_height]); rectangle([-85, 110], [0, 75]); }
    if (driven) { worm_drive_holes(); holes(GUARD_HOLES, 5.4); at_switch() holes(SWITCH_HOLES, 1.8); }
    else kfl001_holes();
    holes([for (y = RUNNERS, z = [10, 30]) [y, z - table_height]], 5.4);
    holes([for (z = [100, 380]) [-24, z - table_height]], 5.4);
    offset(30) polygon([[-250, 130 - table_height], [-90, 130 - table_height], [-90, -380]]);
    offset(30) polygon([[250, 130 - table_height], [90, 130 - table_height], [90, -380]]);
}

// It stops a side from rocking east and west.
module buttress() difference() {
    polygon([[0, 0], [250, 0], [250, 30], [40, 420], [0, 420]]);
    holes([for (z = [100, 380]) [18, z]], 5.4);
}

module drive_guard() difference() { offset(12) hull() holes(GUARD_HOLES, 1); holes(GUARD_HOLES, 5.4); }

module disc(diameter) difference() {
    circle(d = diameter, $fn = 120);
    holes(ring_of(4, 60 * sqrt(2), 45), 5.4);
    circle(d = 2);
}

module pedestal_foot() difference() {
    rectangle([-150, 150], RUNNERS + [-10, 10]);
    holes(ring_of(4, 60 * sqrt(2), 45), 5.4);
    holes([for (x = [-120, 120], y = RUNNERS) [x, y]], 5.4);
}

module stand() {
    for (a = [0, 180]) rotate(a) translate([STAND_X, 0, table_height]) {
        upright() {
            cut(a ? "plain-side" : "drive-side", STAND) stand_side(!a);
            rotate([180, 0, 0]) kfl001();
        }
        translate([STAND, 6, -table_height]) rotate([90, 0, 0]) cut("buttress", 12) buttress();
        for (z = [100, 380]) translate([STAND, -6, z - table_height]) rotate([90, 0, 0]) corner_bracket();
    }
    translate([STAND_X, 0, table_height]) upright() {
        translate([0, 0, STAND]) worm_drive(TILT_TEETH);
        translate([0, 0, STAND + 50]) cut("drive-guard", 3, true) drive_guard();
        translate([0, 0, -6.4]) at_switch() limit_switch();
    }
    for (y = RUNNERS) translate([-STAND_X, y, 20]) upright() profile(40, 2 * STAND_X);
    translate([0, 0, 40]) cut("pedestal-foot", 18) pedestal_foot();
    for (post = ring_of(4, 60 * sqrt(2), 45)) translate([post[0], post[1], 58]) profile(20, table_height - 76);
    translate([0, 0, table_height - 18]) cut("table-top", 18) disc(model_diameter + 100);
    translate([0, 0, table_height]) item("model", "room") cylinder(d = model_diameter, h = model_height);
    needs("M5 x 30 countersunk screw", 16);
    needs("M5 x 25 screw and T-nut", 4);
    needs("M5 x 25 bolt, nut and washers", 4);
    needs("M5 x 80 bolt, nut and 50 mm spacer", 4);
}

if (part == "assembly") {
    body("base") stand();
    body("arcs") arcs();
    echo(machine = [["geometry.radius_mm", radius], ["model_radius_mm", model_diameter / 2],
        ["axes.tilt.ratio", drive_ratio(TILT_TEETH)], ["axes.tilt.home_deg", home[0]]]);
    echo(facts = [["worm_lead_deg", atan(WORM_MODULE / WORM_DIAMETER)], ["wheel_teeth", WHEEL_TEETH],
        ["rib_width_mm", RIB_WIDTH], ["rib_thickness_mm", RIB]]);
    for (pose = poses) echo(pose = [["arcs", body_matrix("arcs", pose)]]);
}
else if (part == "equinox-rib") rib(0);
else if (part == "solstice-rib") rib(SOLSTICE);
// Standing on the lamp's open end, as they print.
else if (part == "equinox-holder") translate([0, 0, -radius - 4]) holder(0);
else if (part == "solstice-holder") translate([0, 0, -radius - 4]) rotate([SOLSTICE, 0, 0]) holder(SOLSTICE);
else if (part == "pivot-plate") pivot_plate();
else if (part == "drive-side") stand_side(true);
else if (part == "plain-side") stand_side(false);
else if (part == "buttress") buttress();
else if (part == "drive-guard") drive_guard();
else if (part == "pedestal-foot") pedestal_foot();
else if (part == "table-top") disc(model_diameter + 100);
else if (part == "motor-bracket") motor_bracket();
else if (part == "switch-peg") peg();
else assert(false, str("There is no part ", part));
