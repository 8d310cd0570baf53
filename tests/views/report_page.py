"""A report, open in a browser; and logs to make one from."""

from pagelab_tools.machine.events import log
from pagelab_tools.machine.events.records import encode
from pagelab_tools.machine.options import RunOptions

COUNT_PIXELS = """
    const canvas = document.getElementById(arguments[0]), wanted = arguments[1];
    const image = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(image.data.buffer).filter((pixel) => pixel === wanted).length;"""
TEXTS = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"


def write_log(path, events, command=("loop",), **options):
    path.write_bytes(log.header(RunOptions(command=list(command), **options)) + encode(events))
    return path


def counts_in(phrases):
    """{"pages read": 1200} from ["pages read 1,200"]."""
    pairs = [phrase.rpartition(" ") for phrase in phrases]
    return {name: int(count.replace(",", "")) for name, _, count in pairs}


class Page:
    def __init__(self, driver, path):
        self.driver = driver
        driver.get(path.as_uri())
        self.wait_for("body[data-ready]")

    def wait_for(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, name):
        return self.wait_for(f"#{name}").text

    def texts(self, selector):
        return self.driver.execute_script(TEXTS, selector)

    def press(self, *keys):
        self.wait_for("body").send_keys(*keys)

    def pixels(self, canvas, colour):
        return self.driver.execute_script(COUNT_PIXELS, canvas, colour)

    def picture(self, canvas):
        return self.driver.execute_script("return arguments[0].toDataURL()",
                                          self.wait_for(f"#{canvas}"))

    def frames(self):
        return self.wait_for("#frames").get_attribute("aria-label").replace("frame ", "")

    def story(self):
        return self.texts("#story li")

    def totals(self):
        return counts_in(map(" ".join, zip(self.texts("#totals dt"), self.texts("#totals dd"))))

    def kinds(self):
        return counts_in(self.texts("#kinds button"))

    def stretch(self):
        """The counts of the time that has been zoomed to."""
        return counts_in(self.text("stretch").partition(": ")[2].split(", "))
