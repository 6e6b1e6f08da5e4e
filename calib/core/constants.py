"""Physical constants, in SI units."""

R = 8.314462618
ATMOSPHERE = 101325.0
STANDARD_TEMPERATURE = (60.0 + 459.67) / 1.8  # 60 degF
