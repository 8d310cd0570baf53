"""Lets Selenium drive Firefox. Debian has no geckodriver, but all that it does is pass WebDriver's
commands on under other names, in Firefox's own protocol: JSON after its length, on a socket."""

import contextlib
import json
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Iterator

# Selenium's names for commands, where Firefox's is not just the same with a capital.
RENAMED = {"get": "Navigate", "quit": "DeleteSession", "getCurrentUrl": "GetCurrentURL",
           "clickElement": "ElementClick", "clearElement": "ElementClear",
           "sendKeysToElement": "ElementSendKeys", "screenshot": "TakeScreenshot",
           "actions": "PerformActions", "clearActionState": "ReleaseActions",
           "findChildElement": "FindElement", "findChildElements": "FindElements"}
PREFERENCES = {"marionette.port": 0,  # any free one, on loopback
               "network.dns.disabled": True, "network.manage-offline-status": False}
FLAGS = ["--headless", "--offline", "--no-remote", "--marionette", "--remote-allow-system-access"]

# Firefox runs a script in a sandbox, where import() does not find the page's modules.
IN_THE_PAGE = """const tag = document.createElement("script");
    tag.textContent = "document.currentScript.run = function () {" + %s + "\\n}";
    document.documentElement.appendChild(tag).remove();
    return tag.run(...arguments);"""


class Marionette:
    """What Selenium calls a command executor."""

    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._replies = self._socket.makefile("rb")
        self._receive()  # the greeting

    def _receive(self) -> Any:
        digits = b"".join(iter(lambda: self._replies.read(1).strip(b":"), b""))
        if not digits:
            raise ConnectionError("Firefox has gone")
        return json.loads(self._replies.read(int(digits)))

    def send(self, command: str, parameters: dict[str, Any]) -> dict[str, Any]:
        """The answer is shaped as one from a WebDriver server."""
        message = json.dumps([0, 0, command, parameters]).encode()
        self._socket.sendall(b"%d:%s" % (len(message), message))
        _, _, error, result = self._receive()
        if error:
            return {"status": error["error"], "value": {"message": error["message"]}}
        return result if isinstance(result, dict) and "value" in result else {"value": result}

    def execute(self, command: str, parameters: dict[str, Any] | None) -> dict[str, Any]:
        parameters = {key: value for key, value in (parameters or {}).items() if key != "sessionId"}
        if command == "newSession":
            parameters = {}
        elif command == "screenshot":
            parameters["full"] = False
        elif command.startswith("findChild"):
            parameters["element"] = parameters.pop("id")
        elif command == "w3cExecuteScript" and "import(" in parameters["script"]:
            parameters["script"] = IN_THE_PAGE % json.dumps(parameters["script"])
        name = RENAMED.get(command, command).removeprefix("w3c")
        return self.send(f"WebDriver:{name[0].upper()}{name[1:]}", parameters)

    def run_in_browser(self, script: str, *arguments: object) -> Any:
        """Runs JavaScript in Firefox's own window, rather than in the page."""
        self.send("Marionette:SetContext", {"value": "chrome"})
        answer = self.send("WebDriver:ExecuteScript", {"script": script, "args": arguments})
        self.send("Marionette:SetContext", {"value": "content"})
        if "status" in answer:
            raise RuntimeError(answer["value"]["message"])
        return answer["value"]

    def close(self) -> None:
        self._replies.close()
        self._socket.close()


@contextlib.contextmanager
def started(program: str, patience: float) -> Iterator[Marionette]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text("".join(
            f'user_pref("{key}", {json.dumps(value)});\n' for key, value in PREFERENCES.items()))
        with subprocess.Popen([program, *FLAGS, "--profile", profile], stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as firefox:
            try:
                port, deadline = Path(profile, "MarionetteActivePort"), time.monotonic() + patience
                while not (port.exists() and port.read_text()):
                    if firefox.poll() is not None or time.monotonic() > deadline:
                        raise ConnectionError(f"{program} did not start")
                    time.sleep(0.05)
                yield Marionette(int(port.read_text()))
            finally:
                firefox.terminate()
