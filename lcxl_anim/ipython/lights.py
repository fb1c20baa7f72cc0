"""The lights under the prompt of a terminal.

prompt_toolkit only keeps some rows free for them at the bottom of the terminal. They are drawn there directly, with
the terminal preview's own escape codes. Having prompt_toolkit redraw the whole prompt for each frame would cost more
than the show does.
"""

import asyncio
from typing import Any

from prompt_toolkit.application import Application
from prompt_toolkit.filters import Condition, is_done, renderer_height_is_known
from prompt_toolkit.key_binding import KeyBindings, merge_key_bindings
from prompt_toolkit.layout import ConditionalContainer, Window
from prompt_toolkit.layout.controls import UIContent, UIControl
from rich.console import Console

from ..engine.view import EngineView
from ..preview.terminal.display import Display
from ..preview.terminal.layout import Area
from ..preview.terminal.status import make_prompt_lines
from ..runtime import process
from ..show import get_engine

HIDE_KEY = "f4"
FRAME_INTERVAL = 1 / 20  # Seconds between redraws.
# The most of the terminal's height that the lights take, and then the most if they do not fit in that at all.
HEIGHT_SHARES = (0.45, 0.55)
SAVE_CURSOR = "\x1b7"
RESTORE_CURSOR = "\x1b8"


class PromptLights(UIControl):
    """Shows the newest show that is running, for as long as a prompt waits for input."""

    def __init__(self, app: Application[Any]) -> None:
        self._app = app
        self._is_hidden = False
        self._console = Console(force_terminal=True)
        self._display = Display(self._console)
        self._area: Area | None = None  # The rows that the latest rendering of the prompt has left free, if any.
        self._task: asyncio.Task[None] | None = None
        self._wanted_height = 0

        is_visible = ~is_done & renderer_height_is_known & Condition(lambda: self._wanted_height > 0)
        # The blank rows have a colour so that prompt_toolkit clears one when it becomes a row of the input.
        self._container = ConditionalContainer(Window(self, style="fg:ansigray", dont_extend_height=True), is_visible)
        self._rows: list[Any] = app.layout.container.get_children()
        self._rows.append(self._container)
        self._other_bindings = app.key_bindings
        bindings = KeyBindings()
        bindings.add(HIDE_KEY)(self._toggle)
        app.key_bindings = merge_key_bindings([each for each in (app.key_bindings, bindings) if each])
        app.before_render += self._before_render
        app.after_render += self._after_render

    def remove(self) -> None:
        self._rows.remove(self._container)
        self._app.key_bindings = self._other_bindings
        self._app.before_render -= self._before_render
        self._app.after_render -= self._after_render

    # prompt_toolkit calls these two.

    def preferred_height(self, width: int, max_available_height: int, *options: Any) -> int:
        return self._wanted_height

    def create_content(self, width: int, height: int) -> UIContent:
        self._area = Area(0, self._app.output.get_size().rows - height, width, height)
        return UIContent(lambda row: [], line_count=height, show_cursor=False)

    def _toggle(self, event: object) -> None:
        self._is_hidden = not self._is_hidden

    def _get_view(self) -> EngineView | None:
        shows = list(process.running)
        return EngineView(get_engine(shows[-1])) if shows and not self._is_hidden else None

    def _before_render(self, app: Application[Any]) -> None:
        self._area = None
        view = self._get_view()
        self._wanted_height = 0
        if view:
            rows, columns = app.output.get_size()
            state = view.get_state()
            line_count = len(make_prompt_lines(state, HIDE_KEY))
            # A long input has the room first. The lights shrink, and in the end only their status line is left.
            free_rows = rows - app.current_buffer.document.line_count - 2
            limits = (min(int(rows * share), free_rows) - line_count for share in HEIGHT_SHARES)
            heights = (self._display.measure_lights(state, columns, limit) for limit in limits)
            self._wanted_height = line_count + next(filter(None, heights), 0)

    def _after_render(self, app: Application[Any]) -> None:
        self._display.forget()  # The terminal may have scrolled, or been cleared.
        self._draw()
        if self._area and app.is_running and (self._task is None or self._task.done()):
            self._task = app.create_background_task(self._animate())  # It is cancelled when the prompt ends.

    async def _animate(self) -> None:
        while True:
            await asyncio.sleep(FRAME_INTERVAL)
            self._draw()

    def _draw(self) -> None:
        area = self._area
        output = self._app.output
        # While something else has the terminal, such as an editor or a notice, the prompt has no screen.
        if area is None or self._app.renderer.last_rendered_screen is None:
            return
        view = self._get_view()
        if view is None or output.get_size() != (area.top + area.height, area.width):
            self._app.invalidate()
            return
        state = view.get_state()
        codes = self._display.render_area(state, make_prompt_lines(state, HIDE_KEY), area, may_crop=False)
        if codes:
            output.write_raw(SAVE_CURSOR + codes + RESTORE_CURSOR)
            output.flush()
