metadata: {title: reference-solarscope on the Uno}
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
    pins: [Shield +, Shield -, A0 Abort, GND, X A+, X A-, X B+, X B-, D9 X+, A4 SDA, A5 SCL, A1 Hold,
      A2 Resume, 5 V, A3 CoolEn]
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
  Lamp feed:
    type: One wire along each arc, to every lamp's +
    pins: [+]
    show_pincount: false
  Register 1:
    type: 74HC595 into a ULN2803A
    pins: [SER, SRCLK, RCLK, OE, VCC, GND, ULN GND, QA out, QB out, QC out, QD out, QE out, QF out, QG
        out, QH out, QH serial]
    show_pincount: false
    notes: SRCLR to VCC, and 10 k from OE to VCC
  Lamps 0 to 7:
    type: Each lamp's -
    pins: ['june arc, 06:00', 'june arc, 07:00', 'june arc, 08:00', 'june arc, 09:00', 'june arc, 10:00',
      'june arc, 11:00', 'june arc, 12:00', 'june arc, 13:00']
    show_pincount: false
  Register 2:
    type: 74HC595 into a ULN2803A
    pins: [SER, SRCLK, RCLK, OE, VCC, GND, ULN GND, QA out, QB out, QC out, QD out, QE out, QF out, QG
        out, QH out, QH serial]
    show_pincount: false
    notes: SRCLR to VCC
  Lamps 8 to 15:
    type: Each lamp's -
    pins: ['june arc, 14:00', 'june arc, 15:00', 'june arc, 16:00', 'june arc, 17:00', 'june arc, 18:00',
      'equinox arc, 06:00', 'equinox arc, 07:00', 'equinox arc, 08:00']
    show_pincount: false
  Register 3:
    type: 74HC595 into a ULN2803A
    pins: [SER, SRCLK, RCLK, OE, VCC, GND, ULN GND, QA out, QB out, QC out, QD out, QE out, QF out, QG
        out, QH out, QH serial]
    show_pincount: false
    notes: SRCLR to VCC
  Lamps 16 to 23:
    type: Each lamp's -
    pins: ['equinox arc, 09:00', 'equinox arc, 10:00', 'equinox arc, 11:00', 'equinox arc, 12:00', 'equinox
        arc, 13:00', 'equinox arc, 14:00', 'equinox arc, 15:00', 'equinox arc, 16:00']
    show_pincount: false
  Register 4:
    type: 74HC595 into a ULN2803A
    pins: [SER, SRCLK, RCLK, OE, VCC, GND, ULN GND, QA out, QB out, QC out, QD out, QE out, QF out, QG
        out, QH out, QH serial]
    show_pincount: false
    notes: SRCLR to VCC
  Lamps 24 to 31:
    type: Each lamp's -
    pins: ['equinox arc, 17:00', 'equinox arc, 18:00', 'december arc, 06:00', 'december arc, 07:00', 'december
        arc, 08:00', 'december arc, 09:00', 'december arc, 10:00', 'december arc, 11:00']
    show_pincount: false
  Register 5:
    type: 74HC595 into a ULN2803A
    pins: [SER, SRCLK, RCLK, OE, VCC, GND, ULN GND, QA out, QB out, QC out, QD out, QE out, QF out, QG
        out]
    show_pincount: false
    notes: SRCLR to VCC
  Lamps 32 to 38:
    type: Each lamp's -
    pins: ['december arc, 12:00', 'december arc, 13:00', 'december arc, 14:00', 'december arc, 15:00',
      'december arc, 16:00', 'december arc, 17:00', 'december arc, 18:00']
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
    colors: [RD]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W10:
    colors: [BU, GN, YE, OG, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W11:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W12:
    colors: [GY, GY, GY, GY, GY, GY, GY, GY]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W13:
    colors: [BU, GN, YE, OG, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W14:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W15:
    colors: [GY, GY, GY, GY, GY, GY, GY, GY]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W16:
    colors: [BU, GN, YE, OG, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W17:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W18:
    colors: [GY, GY, GY, GY, GY, GY, GY, GY]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W19:
    colors: [BU, GN, YE, OG, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W20:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W21:
    colors: [GY, GY, GY, GY, GY, GY, GY, GY]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W22:
    colors: [BU, GN, YE, OG, RD, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W23:
    colors: [BK]
    gauge: 0.5 mm2
    show_name: false
    show_wirecount: false
  W24:
    colors: [GY, GY, GY, GY, GY, GY, GY]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W25:
    colors: [BU, BK]
    gauge: 0.25 mm2
    show_name: false
    show_wirecount: false
  W26:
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
  - Tilt motor: [A+, A-, B+, B-]
- - Uno: [D9 X+, GND]
  - W8: [1, 2]
  - Tilt switch: [NC, COM]
- - Switched: [24 V]
  - W9: [1]
  - Lamp feed: [+]
- - Uno: [A4 SDA, A5 SCL, A1 Hold, A2 Resume, 5 V, GND]
  - W10: [1, 2, 3, 4, 5, 6]
  - Register 1: &id001 [SER, SRCLK, RCLK, OE, VCC, GND]
- - Switched: [0 V]
  - W11: [1]
  - Register 1: [ULN GND]
- - Register 1: [QA out, QB out, QC out, QD out, QE out, QF out, QG out, QH out]
  - W12: [1, 2, 3, 4, 5, 6, 7, 8]
  - Lamps 0 to 7: ['june arc, 06:00', 'june arc, 07:00', 'june arc, 08:00', 'june arc, 09:00', 'june arc,
        10:00', 'june arc, 11:00', 'june arc, 12:00', 'june arc, 13:00']
- - Register 1: [QH serial, SRCLK, RCLK, OE, VCC, GND]
  - W13: [1, 2, 3, 4, 5, 6]
  - Register 2: *id001
- - Switched: [0 V]
  - W14: [1]
  - Register 2: [ULN GND]
- - Register 2: [QA out, QB out, QC out, QD out, QE out, QF out, QG out, QH out]
  - W15: [1, 2, 3, 4, 5, 6, 7, 8]
  - Lamps 8 to 15: ['june arc, 14:00', 'june arc, 15:00', 'june arc, 16:00', 'june arc, 17:00', 'june
        arc, 18:00', 'equinox arc, 06:00', 'equinox arc, 07:00', 'equinox arc, 08:00']
- - Register 2: [QH serial, SRCLK, RCLK, OE, VCC, GND]
  - W16: [1, 2, 3, 4, 5, 6]
  - Register 3: *id001
- - Switched: [0 V]
  - W17: [1]
  - Register 3: [ULN GND]
- - Register 3: [QA out, QB out, QC out, QD out, QE out, QF out, QG out, QH out]
  - W18: [1, 2, 3, 4, 5, 6, 7, 8]
  - Lamps 16 to 23: ['equinox arc, 09:00', 'equinox arc, 10:00', 'equinox arc, 11:00', 'equinox arc, 12:00',
      'equinox arc, 13:00', 'equinox arc, 14:00', 'equinox arc, 15:00', 'equinox arc, 16:00']
- - Register 3: [QH serial, SRCLK, RCLK, OE, VCC, GND]
  - W19: [1, 2, 3, 4, 5, 6]
  - Register 4: *id001
- - Switched: [0 V]
  - W20: [1]
  - Register 4: [ULN GND]
- - Register 4: [QA out, QB out, QC out, QD out, QE out, QF out, QG out, QH out]
  - W21: [1, 2, 3, 4, 5, 6, 7, 8]
  - Lamps 24 to 31: ['equinox arc, 17:00', 'equinox arc, 18:00', 'december arc, 06:00', 'december arc,
        07:00', 'december arc, 08:00', 'december arc, 09:00', 'december arc, 10:00', 'december arc, 11:00']
- - Register 4: [QH serial, SRCLK, RCLK, OE, VCC, GND]
  - W22: [1, 2, 3, 4, 5, 6]
  - Register 5: *id001
- - Switched: [0 V]
  - W23: [1]
  - Register 5: [ULN GND]
- - Register 5: [QA out, QB out, QC out, QD out, QE out, QF out, QG out]
  - W24: [1, 2, 3, 4, 5, 6, 7]
  - Lamps 32 to 38: ['december arc, 12:00', 'december arc, 13:00', 'december arc, 14:00', 'december arc,
        15:00', 'december arc, 16:00', 'december arc, 17:00', 'december arc, 18:00']
- - Uno: [A3 CoolEn, GND]
  - W25: [1, 2]
  - Optocoupler: ['Anode, by 330 ohm', Cathode]
- - Optocoupler: [Collector, Emitter]
  - W26: [1, 2]
  - Camera: [Shutter and focus, Common]
