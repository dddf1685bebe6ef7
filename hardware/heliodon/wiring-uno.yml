metadata: {title: reference-heliodon on the Uno}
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
  Uno:
    type: Arduino Uno and CNC Shield V3
    pins: [Shield +, Shield -, A0 Abort, GND, X A+, X A-, X B+, X B-, D9 X+, Y A+, Y A-, Y B+, Y B-, D10
        Y+, Z A+, Z A-, Z B+, Z B-, D11 Z+, D12 SpnEn, A3 CoolEn]
    show_pincount: false
    notes: 'Powered by USB. A DRV8825 in each socket used,

      with only the M1 jumper fitted.'
  Tilt motor:
    type: NEMA 17
    pins: [A+, A-, B+, B-]
    show_pincount: false
  Tilt switch:
    type: Microswitch
    pins: [NC, COM]
    show_pincount: false
  Rotation motor:
    type: NEMA 17
    pins: [A+, A-, B+, B-]
    show_pincount: false
  Rotation switch:
    type: Microswitch
    pins: [NC, COM]
    show_pincount: false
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
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W6:
    colors: [WH, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W7:
    colors: [BK, GN, RD, BU]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W8:
    colors: [BU, BK]
    gauge: 0.25 mm2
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
    colors: [BK, GN, RD, BU]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W12:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W13:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W14:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W15:
    colors: [RD, BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W16:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W17:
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
- - Switched: [24 V, 0 V]
  - W5: [1, 2]
  - Uno: [Shield +, Shield -]
- - Stop: [Signal, Signal return]
  - W6: [1, 2]
  - Uno: [A0 Abort, GND]
- - Uno: [X A+, X A-, X B+, X B-]
  - W7: [1, 2, 3, 4]
  - Tilt motor: &id001 [A+, A-, B+, B-]
- - Uno: [D9 X+, GND]
  - W8: [1, 2]
  - Tilt switch: [NC, COM]
- - Uno: [Y A+, Y A-, Y B+, Y B-]
  - W9: [1, 2, 3, 4]
  - Rotation motor: *id001
- - Uno: [D10 Y+, GND]
  - W10: [1, 2]
  - Rotation switch: [NC, COM]
- - Uno: [Z A+, Z A-, Z B+, Z B-]
  - W11: [1, 2, 3, 4]
  - Slider motor: *id001
- - Uno: [D11 Z+, GND]
  - W12: [1, 2]
  - Slider switch: [NC, COM]
- - Uno: [D12 SpnEn, GND]
  - W13: [1, 2]
  - MOSFET: [Signal, GND]
- - Switched: [24 V, 0 V]
  - W14: [1, 2]
  - MOSFET: [In +, In -]
- - MOSFET: [Out +, Out -]
  - W15: [1, 2]
  - Lamp: [+, '-']
- - Uno: [A3 CoolEn, GND]
  - W16: [1, 2]
  - Optocoupler: ['Anode, by 330 ohm', Cathode]
- - Optocoupler: [Collector, Emitter]
  - W17: [1, 2]
  - Camera: [Shutter and focus, Common]
