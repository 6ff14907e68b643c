// Package markov assesses a transformer from the history of its dissolved gases.
//
// It fits one continuous-time Markov chain per gas to the gas's conditions, and gives the unit's
// reliability, its maintenance date and its next sampling date, with the gassing rates and the diagnosis.
package markov
