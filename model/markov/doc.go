// Package markov assesses a transformer from the history of its dissolved gases.
//
// It gives each gas's reliability from a continuous-time Markov chain of its conditions, and the unit's
// urgency, maintenance date and next sampling date, with the gassing rates and the diagnosis.
//
// The work is done in three packages under model/internal, each headed by its method: smooth makes
// a series of each gas, chain forecasts it, and policy decides what to do.
package markov
