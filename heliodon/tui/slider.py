"""A one-line slider for the mouse. The keyboard has keys of its own."""

from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

_LABEL_COLUMNS = 9
_VALUE_COLUMNS = 30


class Slider(Widget):
    ALLOW_SELECT = False

    class Moved(Message):
        def __init__(self, name: str, share: float) -> None:
            super().__init__()
            self.name, self.share = name, share

    class Typed(Message):
        """Its value was clicked."""

        def __init__(self, name: str) -> None:
            super().__init__()
            self.name = name

    def __init__(self, id: str, label: str) -> None:
        super().__init__(id=id)
        self._label, self._shown = label, (0.0, "")

    def show(self, share: float, value: str) -> None:
        if (share, value) != self._shown:
            self._shown = share, value
            self.refresh()

    def render(self) -> Text:
        share, value = self._shown
        before = round(share * (self._track - 1))
        return Text.assemble(
            self._label.ljust(_LABEL_COLUMNS),
            "━" * before,
            ("█", "bold"),
            ("─" * (self._track - 1 - before), "dim"),
            ("  " + value, "bold"),
            no_wrap=True,
            overflow="ellipsis",
        )

    def on_mouse_down(self, event: events.MouseDown) -> None:
        offset = event.get_content_offset_capture(self)
        if _LABEL_COLUMNS <= offset.x < _LABEL_COLUMNS + self._track:
            self.capture_mouse()
            self._slide(event)
        else:
            self.post_message(self.Typed(self.id or ""))

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self.app.mouse_captured is self:
            self._slide(event)

    def on_mouse_up(self) -> None:
        self.release_mouse()

    @property
    def _track(self) -> int:
        return max(self.size.width - _LABEL_COLUMNS - max(_VALUE_COLUMNS, self.size.width // 4), 2)

    def _slide(self, event: events.MouseEvent) -> None:
        share = (event.get_content_offset_capture(self).x - _LABEL_COLUMNS) / (self._track - 1)
        self.post_message(self.Moved(self.id or "", min(max(share, 0), 1)))
