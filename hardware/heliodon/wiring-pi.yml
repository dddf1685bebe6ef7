metadata: {title: reference-heliodon on the Pi}
tweak:
  override:
    graph: {ranksep: '0.7'}
connectors:
  Supply:
    type: 24 V 5 A, sealed
    pins: [24 V, 0 V]
    show_pincount: false
  Fuse:
    type: 4 A slow blow
    pins: [In, Out]
    show_pincount: false
  Stop:
    type: Emergency stop
    pins: [Power in, Power out, Signal, Signal return]
    show_pincount: false
    notes: 'Two normally closed contacts:

      one cuts the power, and one tells the controller.'
  Switched:
    type: Terminal block
    pins: [24 V, 0 V]
    show_pincount: false
  Pi:
    type: Raspberry Pi 4 or 5
    pins: [GND, GPIO4, GPIO17, GPIO27, GPIO8, 3.3 V, GPIO5, GPIO23, GPIO24, GPIO6, GPIO16, GPIO20, GPIO7,
      GPIO18, GPIO12]
    show_pincount: false
    notes: On its own supply. Never wire 5 V to a GPIO.
  Tilt driver:
    type: DRV8825 on a carrier board
    pins: [STEP, DIR, EN, LOGIC, GND, VMOT, Power GND, A+, A-, B+, B-]
    show_pincount: false
    notes: M1, RESET and SLEEP to LOGIC
  Tilt motor:
    type: NEMA 17
    pins: [A+, A-, B+, B-]
    show_pincount: false
  Tilt switch:
    type: Microswitch
    pins: [NC, COM]
    show_pincount: false
  Rotation driver:
    type: DRV8825 on a carrier board
    pins: [STEP, DIR, EN, LOGIC, GND, VMOT, Power GND, A+, A-, B+, B-]
    show_pincount: false
    notes: M1, RESET and SLEEP to LOGIC
  Rotation motor:
    type: NEMA 17
    pins: [A+, A-, B+, B-]
    show_pincount: false
  Rotation switch:
    type: Microswitch
    pins: [NC, COM]
    show_pincount: false
  Slider driver:
    type: DRV8825 on a carrier board
    pins: [STEP, DIR, EN, LOGIC, GND, VMOT, Power GND, A+, A-, B+, B-]
    show_pincount: false
    notes: M1, RESET and SLEEP to LOGIC
  Slider motor:
    type: NEMA 17
    pins: [A+, A-, B+, B-]
    show_pincount: false
  Slider switch:
    type: Microswitch
    pins: [NC, COM]
    show_pincount: false
  MOSFET:
    type: Low-side switch module
    pins: [Signal, GND, In +, In -, Out +, Out -]
    show_pincount: false
    notes: With a pull-down on its input
  Lamp:
    type: 24 V LED module
    pins: [+, '-']
    show_pincount: false
  Optocoupler:
    type: PC817
    pins: ['Anode, by 330 ohm', Cathode, Collector, Emitter]
    show_pincount: false
    notes: Nothing else joins the camera to the machine.
  Camera:
    type: Remote release socket
    pins: [Shutter and focus, Common]
    show_pincount: false
cables:
  W1:
    colors: [RD]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W2:
    colors: [RD]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W3:
    colors: [RD]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W4:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W5:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W6:
    colors: [WH, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W7:
    colors: [BU, GN, YE, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W8:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W9:
    colors: [BK, GN, RD, BU]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W10:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W11:
    colors: [BU, GN, YE, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W12:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W13:
    colors: [BK, GN, RD, BU]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W14:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W15:
    colors: [BU, GN, YE, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W16:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W17:
    colors: [BK, GN, RD, BU]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W18:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W19:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W20:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W21:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W22:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W23:
    colors: [BU, GN]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
connections:
- - Supply: [24 V]
  - W1: [1]
  - Fuse: [In]
- - Fuse: [Out]
  - W2: [1]
  - Stop: [Power in]
- - Stop: [Power out]
  - W3: [1]
  - Switched: [24 V]
- - Supply: [0 V]
  - W4: [1]
  - Switched: [0 V]
- - Switched: [0 V]
  - W5: [1]
  - Pi: [GND]
- - Stop: [Signal, Signal return]
  - W6: [1, 2]
  - Pi: [GPIO4, GND]
- - Pi: [GPIO17, GPIO27, GPIO8, 3.3 V, GND]
  - W7: [1, 2, 3, 4, 5]
  - Tilt driver: [STEP, DIR, EN, LOGIC, GND]
- - Switched: [24 V, 0 V]
  - W8: [1, 2]
  - Tilt driver: [VMOT, Power GND]
- - Tilt driver: &id001 [A+, A-, B+, B-]
  - W9: [1, 2, 3, 4]
  - Tilt motor: *id001
- - Pi: [GPIO5, GND]
  - W10: [1, 2]
  - Tilt switch: [NC, COM]
- - Pi: [GPIO23, GPIO24, GPIO8, 3.3 V, GND]
  - W11: [1, 2, 3, 4, 5]
  - Rotation driver: [STEP, DIR, EN, LOGIC, GND]
- - Switched: [24 V, 0 V]
  - W12: [1, 2]
  - Rotation driver: [VMOT, Power GND]
- - Rotation driver: *id001
  - W13: [1, 2, 3, 4]
  - Rotation motor: *id001
- - Pi: [GPIO6, GND]
  - W14: [1, 2]
  - Rotation switch: [NC, COM]
- - Pi: [GPIO16, GPIO20, GPIO8, 3.3 V, GND]
  - W15: [1, 2, 3, 4, 5]
  - Slider driver: [STEP, DIR, EN, LOGIC, GND]
- - Switched: [24 V, 0 V]
  - W16: [1, 2]
  - Slider driver: [VMOT, Power GND]
- - Slider driver: *id001
  - W17: [1, 2, 3, 4]
  - Slider motor: *id001
- - Pi: [GPIO7, GND]
  - W18: [1, 2]
  - Slider switch: [NC, COM]
- - Pi: [GPIO18, GND]
  - W19: [1, 2]
  - MOSFET: [Signal, GND]
- - Switched: [24 V, 0 V]
  - W20: [1, 2]
  - MOSFET: [In +, In -]
- - MOSFET: [Out +, Out -]
  - W21: [1, 2]
  - Lamp: [+, '-']
- - Pi: [GPIO12, GND]
  - W22: [1, 2]
  - Optocoupler: ['Anode, by 330 ohm', Cathode]
- - Optocoupler: [Collector, Emitter]
  - W23: [1, 2]
  - Camera: [Shutter and focus, Common]
