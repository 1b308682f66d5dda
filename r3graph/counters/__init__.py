"""What the counters on the links say of the demands: the matrices that fit, an estimate, and a bracket."""
