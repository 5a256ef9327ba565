"""The `epidash` command, with the demo in place of the dashboard."""

import datetime as dt
import os
import sys
import time


def set_clock_ahead(seconds):
    true_time = time.time

    class Ahead(dt.datetime):
        @classmethod
        def now(cls, tz=None):
            return cls.fromtimestamp(time.time(), tz)

    time.time, dt.datetime = lambda: true_time() + seconds, Ahead


if __name__ == "__main__":
    from epidash.cli import main
    from epidash.web.jobs import process
    from tests.deployment import demo

    sys.modules["epidash.web.app"] = demo
    process.PRELOADED[:] = [demo.__name__]
    if "CLOCK_AHEAD_SECONDS" in os.environ:
        set_clock_ahead(float(os.environ["CLOCK_AHEAD_SECONDS"]))
    main()
