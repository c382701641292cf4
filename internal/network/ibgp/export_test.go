package ibgp

// Classes returns how many classes have been solved so far.
func (s *Solver) Classes() int { return s.classes.solved }
