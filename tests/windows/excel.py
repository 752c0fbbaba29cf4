"""The tests' side of `caller.py`, with a time limit on everything."""

import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

PATIENCE = 400  # Seconds for one call, which may have the real fund to compile on a busy machine.


class Excel:
    """A process that starts Python by `command` from `folder`, at its first call."""

    def __init__(self, command, folder):
        self._replies = queue.SimpleQueue()
        self.process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("caller.py"), command],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Under Wine, Python may not start on the file in which pytest captures errors.
            stderr=subprocess.PIPE,
        )
        threading.Thread(target=self._pass_on_errors, daemon=True).start()
        threading.Thread(target=self._listen, daemon=True).start()

    def call(self, name, *arguments, seconds=PATIENCE, module="xlalm.udfs"):
        """A worksheet function's rows."""
        result = self._ask(("call", module, name, arguments), seconds)
        # xlwings sends a single row flat.
        return [list(row) for row in (result if isinstance(result[0], tuple) else [result])]

    def evaluate(self, expression):
        """The value of a Python expression in the server."""
        return self._ask(("evaluate", expression), PATIENCE)

    def quit(self):
        self._send(None)
        self.process.wait(PATIENCE)

    def crash(self):
        self.process.kill()
        self.process.wait(PATIENCE)

    def _send(self, request):
        pickle.dump(request, self.process.stdin)
        self.process.stdin.flush()

    def _pass_on_errors(self):
        for line in self.process.stderr:
            print(line.decode(errors="replace"), end="", file=sys.stderr)

    def _listen(self):
        with suppress(EOFError):
            while True:
                self._replies.put(pickle.load(self.process.stdout))
        self._replies.put(RuntimeError(f"The caller has ended, with code {self.process.wait()}."))

    def _ask(self, request, seconds):
        self._send(request)
        try:
            reply = self._replies.get(timeout=seconds)
        except queue.Empty:
            # Or its late reply would be taken for the answer to the next request.
            self.crash()
            raise TimeoutError(f"No answer in {seconds} seconds.") from None
        if isinstance(reply, Exception):
            raise reply
        return reply
