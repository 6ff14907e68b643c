package mqtt

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"pgregory.net/rapid"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
)

func TestFiltersOverlapIfSomeTopicMatchesBoth(t *testing.T) {
	topics := []string{"a", "b"}
	for i := 0; strings.Count(topics[i], "/") < 3; i++ {
		topics = append(topics, topics[i]+"/a", topics[i]+"/b")
	}
	filter := rapid.Custom(func(t *rapid.T) string {
		levels := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "+"}), 1, 3).Draw(t, "levels")
		return strings.Join(levels, "/") + rapid.SampledFrom([]string{"", "/#"}).Draw(t, "rest")
	})
	rapid.Check(t, func(t *rapid.T) {
		a, b := filter.Draw(t, "a"), filter.Draw(t, "b")
		if want := slices.ContainsFunc(topics, func(topic string) bool { return covers(a, topic) && covers(b, topic) }); overlap(a, b) != want {
			t.Fatalf("overlap(%s, %s) is not %t", a, b, want)
		}
	})
}

func TestACopyForAnotherFilterIsTheSameEvent(t *testing.T) {
	r := newRig(t)
	r.stop()
	r.drain()
	r.run(`mappings: [{topic: "g/{feeder}/R", points: [{device: R}]}, {topic: "g/F/{device}", points: [{ignore: true}]}]`)
	r.connect(false)
	for i, state := range []string{"open", "open", "closed", "open"} {
		r.deliverOn("g/F/R", uint16(i+1), false, state)
		r.expectAck(uint16(i + 1))
	}
	e := r.events(event.Position)
	if len(e) != 4 || !e[1].Time.Equal(e[0].Time) || !e[2].Time.After(e[1].Time) || !e[3].Time.After(e[2].Time) {
		t.Errorf("want only the first two at one time, got %+v", e)
	}
}

// playAWS answers one connection as AWS IoT may: it hangs up on a $ filter, and on more than eight in a request.
func (r *rig) playAWS() {
	conn, err := r.listener.Accept()
	if err != nil {
		return
	}
	defer conn.Close()
	go r.playAWS()
	for {
		packet, err := packets.ReadPacket(conn)
		switch p := packet.(type) {
		case *packets.ConnectPacket:
			err = packets.NewControlPacket(packets.Connack).Write(conn)
		case *packets.SubscribePacket:
			if len(p.Topics) > 8 || slices.ContainsFunc(p.Topics, func(f string) bool { return f[0] == '$' }) {
				return
			}
			answer := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
			answer.MessageID, answer.ReturnCodes = p.MessageID, p.Qoss
			err = answer.Write(conn)
		case *packets.DisconnectPacket:
			return
		}
		if err != nil {
			return
		}
	}
}

func TestABrokerLikeAWSIoT(t *testing.T) {
	r := newRig(t)
	r.stop()
	r.drain()
	r.must(r.listener.SetDeadline(time.Time{}))
	go r.playAWS()
	settings := "sparkplug: {groups: [G]}\nmappings:\n"
	for i := range 20 {
		settings += fmt.Sprintf("- topic: gw%d/{feeder}/{device}\n", i)
	}
	r.run(settings)
	testenv.WaitUntil(t, "both connections to be subscribed", func() bool { return r.client.Status().Subscribed })
}
