// Bought parts, at their usual catalogue sizes. Makers differ a little: measure yours.

include <items.scad>

NEMA17_HOLES = ring_of(4, 31 / sqrt(2), 45);
KP08_HEIGHT = 15;
KP08_HOLES = [[0, -21], [0, 21]];
KFL001_HOLES = [[-24, 0], [24, 0]];
KFL001_HEIGHT = 16;
HUB_HOLES = ring_of(4, 13, 45);
HUB_HEIGHT = 13;
SWITCH_HOLES = [[-4.75, -11.5], [4.75, -11.5]];
BELT_PITCH = 2;

// Its face is at z = 0, with the shaft upwards.
module nema17() item("NEMA 17 motor", "dark", 390) difference() {
    union() {
        translate([0, 0, -48]) linear_extrude(48) intersection() {
            square(42.3, center = true);
            rotate(45) square(54, center = true);
        }
        cylinder(d = 22, h = 2);
        cylinder(d = 5, h = 24);
    }
    drilled(NEMA17_HOLES, 3, [-3.5, 0]);
}

module profile(wide, length) item(str(wide == 20 ? "2020" : "2040", " profile:", length), density = PROFILE)
    linear_extrude(length) difference() {
        square([20, wide], center = true);
        for (y = wide == 20 ? [0] : [-10, 10]) translate([0, y]) {
            circle(d = 4.2, $fn = 12);
            for (a = [0:90:270]) if (y * sin(a) >= 0) rotate(a) rectangle([8, 11], [-3, 3]);
        }
    }

module shaft(d, length) item(str(d, " mm shaft:", length), density = STEEL) cylinder(d = d, h = length);

function pitch_diameter(teeth) = teeth * BELT_PITCH / PI;

module pulley(teeth, bore) item(str("GT2 pulley, ", teeth, " teeth, ", bore, " mm bore"), "stock", teeth / 2)
    difference() {
        union() {
            cylinder(d = pitch_diameter(teeth) - 0.5, h = 16);
            for (z = [7, 15]) translate([0, 0, z]) cylinder(d = pitch_diameter(teeth) + 3.5, h = 1);
        }
        drilled([[0, 0]], bore + 0.1, [0, 16]);
    }

// On the plane z = 0, with its bore along x.
module kp08() {
    item("KP08 pillow block", grams = 40) difference() {
        union() {
            box([-6.5, 6.5], [-27.5, 27.5], [0, 5]);
            translate([-6.5, 0, KP08_HEIGHT]) rotate([0, 90, 0]) cylinder(d = 27, h = 13);
        }
        translate([-7, 0, KP08_HEIGHT]) rotate([0, 90, 0]) cylinder(d = 8.1, h = 14);
        drilled(KP08_HOLES, 5, [0, 5]);
    }
    needs("M4 x 30 bolt, nut and washers", 2);
}

module kfl001() {
    item("KFL001 flange bearing", grams = 70) difference() {
        union() {
            linear_extrude(6) hull() { circle(d = 38); holes(KFL001_HOLES, 15); }
            cylinder(d = 34, h = KFL001_HEIGHT);
        }
        drilled([[0, 0]], 12.1, [0, KFL001_HEIGHT]);
        drilled(KFL001_HOLES, 7, [0, 6]);
    }
    needs("M6 x 30 countersunk bolt and nut", 2);
}

module kfl001_holes() { holes(KFL001_HOLES, 6.4); circle(d = 16); }

// Its flange is at z = 0.
module hub() {
    item("12 mm flange hub", density = STEEL) difference() {
        union() { cylinder(d = 36, h = 3); cylinder(d = 18, h = HUB_HEIGHT); }
        drilled([[0, 0]], 12.1, [0, HUB_HEIGHT]);
        drilled(HUB_HOLES, 4.2, [0, 3]);
    }
    needs("M4 x 30 bolt, nut and washers", 4);
}

// Flat on the plane z = 0. It trips as something comes down the y axis to the origin.
module limit_switch() {
    item("Lever microswitch", "dark", 2) difference() {
        union() {
            box([-10, 10], [-14.4, -4.2], [0, 6.4]);
            box([-2, 2], [-4.2, 0.3], [1.4, 5]);
        }
        drilled(SWITCH_HOLES, 2.4, [0, 6.4]);
    }
    needs("2.2 x 16 self-tapping screw", 2);
}

// In the corner between the planes x = 0 and z = 0.
module corner_bracket() {
    item("2028 corner bracket", grams = 14) difference() {
        translate([0, 10, 0]) rotate([90, 0, 0]) linear_extrude(20)
            polygon([[0, 0], [28, 0], [28, 4], [4, 28], [0, 28]]);
        box([4, 29], [-7.5, 7.5], [4, 29]);
        drilled([[18, 0]], 5.5, [0, 4]);
        rotate([0, 90, 0]) drilled([[-18, 0]], 5.5, [0, 4]);
    }
    needs("M5 x 10 screw and T-nut", 1);
    needs("M5 x 25 bolt, nut and washers", 1);
}

module peg() difference() { cylinder(d = 12, h = 29); drilled([[0, 0]], 4.3, [0, 29]); }

module switch_peg() { printed("switch-peg") peg(); needs("M4 x 50 bolt and nut", 1); }
