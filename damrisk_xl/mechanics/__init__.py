"""The formulas: plain numpy that names its steps and never branches on an input. Units are m, s, kN, kPa, degrees."""
