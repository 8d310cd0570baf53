"""The explorer: tries the core of mm/ in every schedule of a small scenario."""
