"""`pagelab report`: events become one HTML file. page/ holds what goes into it."""
