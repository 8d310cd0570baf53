"""`pagelab web --lab`: a lab as one HTML file, with its handout, an editor and its checks."""
