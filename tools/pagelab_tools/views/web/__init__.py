"""`pagelab web`: the kernel, an emulator to run it, and live views of it, as one HTML file."""
