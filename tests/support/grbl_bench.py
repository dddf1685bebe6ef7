"""The grbl driver on a board whose settings were written from the machine file."""

import dataclasses

from heliodon.drivers.grbl.driver import GrblDriver
from heliodon.drivers.protocol import Opening
from support.grbl_double import GrblDouble


class GrblBench:
    abilities = frozenset({"motors", "emergency-stop", "link"})
    make_board = GrblDouble

    def __init__(self, rig, settings=None):
        """`settings` then overrule the machine file's."""
        self.rig, self.board = rig, self.make_board(rig)
        self.shutter_pulses, self.break_switch = self.board.shutter_pulses, self.board.break_switch
        self.cut_link, self.press_switch = self.board.close, self.board.press_switch
        self.connect().write_settings()
        if settings:
            for number, value in settings.items():
                self.driver._link.ask(f"${number}={value}")
            self.driver.close()
            self.connect()

    def connect(self, rig=None):
        self.driver = GrblDriver(Opening(rig or self.rig, self.board.port))
        return self.driver

    def open_driver(self, opening):
        self.driver = GrblDriver(dataclasses.replace(opening, port=self.board.port))
        return self.driver

    def true_values(self):
        return self.rig.values(self.board.true_steps())

    def lit_lamps(self):
        return frozenset({0} if self.board.lamp_lit() else ())

    def press_emergency_stop(self):
        self.board.set_stop(True)

    def release_emergency_stop(self):
        self.board.set_stop(False)

    def close(self):
        self.driver.close()
        self.board.close()
