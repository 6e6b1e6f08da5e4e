Envelope=Segment=binary_curve=envelope=None
