"""The web page's editor: C is compiled in the guest, linked in the browser, and booted."""
