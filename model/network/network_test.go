package network_test

import (
	"testing"

	"gridrel/internal/netgen"
	"gridrel/model/network"
)

func TestGeneratedNetworksHaveTheirSize(t *testing.T) {
	for size := 2; size < 40; size++ {
		for _, rows := range [][]network.Row{netgen.Bushy("F", size), netgen.Chain("F", size)} {
			if got := len(netgen.Must(rows).Feeders[0].Elements); got != size {
				t.Errorf("%d elements, want %d", got, size)
			}
		}
		netgen.Must(netgen.Random(uint64(size), 30))
	}
}
