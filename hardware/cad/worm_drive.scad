// The drive of every turning axis: a motor, a belt and a self-locking worm, all on one flat plate.
// The plate's face is z = 0, and the output shaft is the z axis.

include <stock.scad>

WHEEL_TEETH = 60;
WORM_MODULE = 1.5;
WORM_DIAMETER = 25;
MOTOR_TEETH = 20;
WORM_Y = -(WHEEL_TEETH * WORM_MODULE + WORM_DIAMETER) / 2;
BLOCKS_X = [-40, 40];
MOTOR_X = 50;
MOTOR_Y = WORM_Y - 58.5;
MOTOR_Z = 24.3;
BRACKET_HOLES = [[-8, -12], [-8, 12], [40, -29]];

function drive_ratio(worm_pulley_teeth) = WHEEL_TEETH * worm_pulley_teeth / MOTOR_TEETH;

function belt_length(teeth) = let (span = norm([MOTOR_Y - WORM_Y, MOTOR_Z - KP08_HEIGHT]))
    2 * span + (teeth + MOTOR_TEETH) * BELT_PITCH / 2
    + pow(pitch_diameter(teeth) - pitch_diameter(MOTOR_TEETH), 2) / (4 * span);

// Its slots tension the belt.
module motor_bracket() difference() {
    union() {
        box([-16, MOTOR_X + 5], [-36, 22], [0, 3]);
        box([MOTOR_X, MOTOR_X + 5], [-25, 22], [0, MOTOR_Z + 21]);
        hull() {
            box([MOTOR_X, MOTOR_X + 5], [-25, -22], [0, MOTOR_Z + 21]);
            box([5, 6], [-25, -22], [0, 3]);
        }
    }
    translate([MOTOR_X, 0, MOTOR_Z]) rotate([0, 90, 0]) {
        drilled(NEMA17_HOLES, 3.4, [0, 5]);
        drilled([[0, 0]], 23, [0, 5]);
    }
    for (hole = BRACKET_HOLES) hull() drilled([hole - [0, 2], hole + [0, 2]], 4.4, [0, 3]);
}

module worm_drive_holes() {
    kfl001_holes();
    for (x = BLOCKS_X) translate([x, WORM_Y]) holes(KP08_HOLES, 5);  // loose, to set the mesh
    translate([0, MOTOR_Y]) holes(BRACKET_HOLES, 4.4);
    rectangle([MOTOR_X + 6, MOTOR_X + 28], [WORM_Y - 22, WORM_Y + 22]);  // for the large pulley
}

module worm_drive(pulley_teeth) {
    // The wheel and the worm are drawn to their pitch circles, where they touch.
    translate([0, 0, KP08_HEIGHT - 7]) item("Worm wheel", "brass", 800) difference() {
        union() { cylinder(d = WHEEL_TEETH * WORM_MODULE, h = 14, $fn = 60); cylinder(d = 40, h = 24); }
        drilled([[0, 0]], 12.1, [0, 24]);
    }
    translate([0, WORM_Y, KP08_HEIGHT]) rotate([0, 90, 0]) {
        translate([0, 0, -15]) item("Worm", "dark", 130) difference() {
            union() { cylinder(d = WORM_DIAMETER, h = 30); cylinder(d = 20, h = 43); }
            drilled([[0, 0]], 8.1, [0, 43]);
        }
        translate([0, 0, -50]) shaft(8, 125);
        translate([0, 0, MOTOR_X + 8]) pulley(pulley_teeth, 8);
    }
    for (x = BLOCKS_X) translate([x, WORM_Y, 0]) kp08();
    translate([0, MOTOR_Y, 0]) printed("motor-bracket") motor_bracket();
    translate([MOTOR_X, MOTOR_Y, MOTOR_Z]) rotate([0, 90, 0]) {
        nema17();
        translate([0, 0, 8]) pulley(MOTOR_TEETH, 5);
    }
    needs(str("GT2 closed belt:", 10 * round(belt_length(pulley_teeth) / 10)), 1);
    needs("8 mm shaft collar", 2);
    needs("M3 x 8 screw", 4);
    needs("M4 x 30 bolt, nut and washers", 3);
}
