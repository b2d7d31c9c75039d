"""The Python side of KITT Station: a thin client. The station holds all physics, signal processing and safety."""
