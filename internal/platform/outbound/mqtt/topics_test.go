package mqtt

import "testing"

func TestMatches(t *testing.T) {
	const topic = "owntracks/alice/phone"
	for filter, want := range map[string]bool{
		"#": true, "owntracks/+/+": true, topic: true, topic + "/#": true, "$share/group/owntracks/#": true, "$queue/owntracks/#": true,
		"owntracks/+": false, topic + "/+": false, "owntracks/Alice/#": false, "/owntracks/#": false, "$share/owntracks/bob/#": false,
	} {
		if matches(filter, topic) != want {
			t.Errorf("%s: want %t", filter, want)
		}
	}
}
