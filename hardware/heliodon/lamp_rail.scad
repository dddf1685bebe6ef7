// The lamp's rail and carriage. The lamp shines from x = 0, back along the x axis.

/* [Rail] */
rail_length = 2230;
counterweight_grams = 570;

/* [Hidden] */
FOOT = 18;
CARRIAGE_X = 70;
RAIL_X = CARRIAGE_X + 6 + 2 + 10;
WHEELS = [for (y = [-29.85, 29.85], z = [-35, 35]) [y, z]];
BELT_Y = 58;
LAMP_HOLES = [[-15, 0], [15, 0]];
PLATE_HOLES = [for (y = [-10, 10], z = [-15, 15]) [y, z]];
SHEAVE_X = CARRIAGE_X + 3 + 30;
BRACE = 600;

module rail_foot() difference() {
    rectangle([RAIL_X - 300, RAIL_X + 300], [-350, 350]);
    holes([[RAIL_X, -10], [RAIL_X, 10]], 5.4);
    holes([for (y = [-200, 200]) [RAIL_X + 34, y]], 5.4);
}

// It holds the rail upright, and carries the motor.
module rail_brace() difference() {
    polygon([[-330, 0], [330, 0], [330, 30], [20, BRACE], [-20, BRACE], [-330, 30]]);
    holes([for (y = [-10, 10], z = [200, BRACE - 30]) [y, z]], 5.4);
    holes([for (y = [-200, 200]) [y, 18]], 5.4);
    translate([BELT_Y, 60]) { holes(NEMA17_HOLES, 3.4); circle(d = 23); }
}

module idler_plate() difference() {
    box([-20, BELT_Y + 15], [-25, 25], [0, 8]);
    drilled(PLATE_HOLES, 5.4, [0, 8]);
    hull() drilled([[BELT_Y, -10], [BELT_Y, 10]], 5.2, [0, 8]);  // to tension the belt
}

module sheave_fork() difference() {
    union() {
        box([RAIL_X - 10, SHEAVE_X + 10], [-20, 20], [0, 5]);
        for (y = [-11, 6]) box([SHEAVE_X - 9, SHEAVE_X + 10], [y, y + 5], [0, 48]);
    }
    drilled([[RAIL_X, -10], [RAIL_X, 10]], 5.4, [0, 5]);
    translate([SHEAVE_X, 0, 38]) rotate([90, 0, 0]) drilled([[0, 0]], 8.2, [-12, 12]);
}

// It runs on a 608 bearing.
module sheave() difference() {
    union() {
        cylinder(d1 = 64, d2 = 57, h = 4.5, $fn = 64);
        translate([0, 0, 4.5]) cylinder(d1 = 57, d2 = 64, h = 4.5, $fn = 64);
    }
    drilled([[0, 0]], 22.1, [3, 9]);
    drilled([[0, 0]], 19, [0, 9]);
}

// On the rail's front, under the carriage.
module switch_block() difference() {
    box([-20, 20], [-40, -5], [0, 2.5]);
    drilled([[-10, -30], [10, -30]], 5.4, [0, 3]);
    drilled(SWITCH_HOLES, 1.8, [0, 3]);
}

module carriage() difference() {
    union() {
        box([-45, BELT_Y - 2], [-50, 50], [0, 6]);
        box([BELT_Y - 13, BELT_Y - 2], [-15, 15], [0, 22]);
    }
    drilled([for (wheel = WHEELS) if (wheel[0] > 0) wheel], 5.2, [0, 6]);
    drilled([for (wheel = WHEELS) if (wheel[0] < 0) wheel], 7.2, [0, 6]);  // eccentric spacers
    drilled(LAMP_HOLES, 3.4, [0, 6]);
    drilled([[0, 43]], 5, [0, 6]);  // the cord
    for (y = [-9, 9]) box([BELT_Y - 14, BELT_Y], [y - 1.2, y + 1.2], [11, 19]);  // the belt's ends
}

module lamp_rail(lamp_z_at_home) {
    top = FOOT + rail_length;
    cut("rail-foot", FOOT) rail_foot();
    translate([RAIL_X, 0, FOOT]) profile(40, rail_length);
    translate([RAIL_X + 10, 0, FOOT]) {
        upright() {
            cut("rail-brace", 6) rail_brace();
            translate([BELT_Y, 60, 6]) rotate([180, 0, 0]) { nema17(); translate([0, 0, 8]) pulley(MOTOR_TEETH, 5); }
            translate([0, rail_length - 25, 0]) {
                printed("idler-plate") idler_plate();
                translate([BELT_Y, 0, -18]) item("GT2 idler, 5 mm bore", grams = 6) cylinder(d = 18, h = 9);
            }
        }
        for (y = [-200, 200]) translate([6, y, 0]) corner_bracket();
    }
    translate([0, 0, top]) {
        printed("sheave-fork") sheave_fork();
        translate([SHEAVE_X, 4.5, 38]) rotate([90, 0, 0]) printed("sheave") sheave();
    }
    translate([SHEAVE_X + 30, 0, FOOT]) item(str("40 mm waste pipe:", rail_length - 60), "room", 500)
        difference() { cylinder(d = 40, h = rail_length - 60); drilled([[0, 0]], 36, [0, rail_length]); }
    translate([RAIL_X - 10, 0, lamp_z_at_home - 50]) rotate(180) upright() {
        printed("switch-block") switch_block();
        translate([0, 0, 2.5]) limit_switch();
    }
    needs(str("GT2 open belt:", 100 * ceil(2 * rail_length / 100)), 1);
    needs(str("30 mm steel bar:", round(counterweight_grams / STEEL / PI / 1.5 / 1.5 * 10)), 1);
    needs("3 mm cord, 2.5 m, and an M5 eye bolt", 1);
    needs("608 bearing with an M8 x 35 bolt and nut", 1);
    needs("M5 x 30 countersunk screw", 4);
    needs("M5 x 25 bolt, nut and washers", 3);
    needs("M5 x 10 screw and T-nut", 6);
    needs("M5 x 18 screw and T-nut", 4);
    needs("M3 x 10 screw", 4);
    needs("Wall strap and cable ties", 1);
}

module lamp_carriage() {
    rotate([0, 90, 0]) item("24 V LED module", "lamp", 380) cylinder(d = 60, h = CARRIAGE_X);
    translate([CARRIAGE_X, 0, 0]) upright() {
        printed("carriage") carriage();
        // Drawn to the depth of their groove in the profile.
        for (wheel = WHEELS) translate([wheel[0], wheel[1], 6]) item("V wheel kit", "dark", 30)
            { cylinder(d = 10, h = 7); translate([0, 0, 7]) cylinder(d = 19.2, h = 10); }
    }
    needs("M3 x 10 screw", 2);
}

module rail_part(part) {
    if (part == "rail-foot") rail_foot();
    else if (part == "rail-brace") rail_brace();
    else if (part == "idler-plate") idler_plate();
    else if (part == "sheave-fork") sheave_fork();
    else if (part == "sheave") sheave();
    else if (part == "switch-block") switch_block();
    else if (part == "carriage") carriage();
    else assert(false, str("There is no part ", part));
}
