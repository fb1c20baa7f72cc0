"""Closing a Windows console."""

import subprocess
import sys

import pytest

# Windows delivers a console's event by starting a thread on CtrlRoutine, which calls the handlers and ends the process.
PROGRAM = """
import ctypes, sys, time, lcxl_anim
from lcxl_anim.connections.connection import Connection

close = Connection.close

def close_and_report(connection):
    close(connection)
    print("handed back", flush=True)

Connection.close = close_and_report
show = lcxl_anim.Show(virtual=True)
routine = ctypes.cast(ctypes.windll.kernelbase.CtrlRoutine, ctypes.c_void_p)
ctypes.windll.kernel32.CreateThread(None, 0, routine, ctypes.c_void_p(int(sys.argv[1])), 0, None)
time.sleep(20)
print("still alive")
"""


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has console events")
@pytest.mark.parametrize("event", [2, 5, 6])
def test_closing_the_consoles_window_hands_the_controller_back(event):
    result = subprocess.run([sys.executable, "-c", PROGRAM, str(event)], capture_output=True, text=True)
    assert result.stdout == "handed back\n"
