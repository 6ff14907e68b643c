package agent

import "testing"

func TestASpellingNeverTakesAnotherNameOrGuessesBetweenTwo(t *testing.T) {
	s := spellingsOf([]string{"REC TMP", "LBS 1", "LBS_1", "R 11", "R1 1"}, "_", "")
	for sent, want := range map[string]string{
		"REC_TMP": "REC TMP", "RECTMP": "REC TMP", "REC%20TMP": "REC TMP", "REC TMP": "REC TMP",
		"LBS_1": "LBS_1", "LBS%201": "LBS 1", "R11": "R11", "R1_1": "R1 1", "NEW%20ONE": "NEW ONE", "NEW_ONE": "NEW_ONE",
	} {
		if got := s.read(sent); got != want {
			t.Errorf("%q is read as %q, want %q", sent, got, want)
		}
	}
}
