package models

// reseeder is a Model that may draw random numbers to answer, though its counter has no Traits.Effort.
type reseeder interface {
	withSeed(seed uint64) Model
}

// WithSeed returns the same fitted model, but drawing its samples from another seed. An attack that asks a sampler
// finds unlucky draws as well as weaknesses, and only the weaknesses remain under a seed that it never saw.
// An external program gets the seed at its start. A model that draws nothing is returned as it is.
func (t *Trained) WithSeed(seed uint64) (*Trained, error) {
	other := *t
	other.Seed = seed
	if model, ok := t.model.(reseeder); ok {
		other.model = model.withSeed(seed)
		return &other, nil
	}
	traits := t.Counter.Traits()
	if traits.Effort == 0 {
		return t, nil
	}
	state, err := t.model.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return restore(t.Counter, fileHeader{Kind: traits.Kind, Version: t.version, Setting: other.Setting, Graph: t.GraphDigest, Curve: t.Curve}, state)
}
