package system

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/storage/storagetest"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// A point of the model. Few exist, so that posts, imports and devices overlap.
type point struct{ second, place int }

func (p point) tst() int     { return testbed.CardStart + p.second }
func (p point) lat() float64 { return float64(4700+p.place) / 100 }

const livePost = "live"

// history is one device of the model: who brought each position.
type history map[point]map[string]bool

func (h history) claim(p point, by string) (added bool) {
	added = h[p] == nil
	if added {
		h[p] = map[string]bool{}
	}
	h[p][by] = true
	return added
}

// release ends an import's claims, and returns its points and how many of them went.
func (h history) release(id string) (points []point, removed int) {
	for p, claims := range h {
		if !claims[id] {
			continue
		}
		points = append(points, p)
		delete(claims, id)
		if len(claims) == 0 {
			delete(h, p)
			removed++
		}
	}
	return points, removed
}

// model does to plain maps what it asks of a server.
type model struct {
	*testing.T
	*rand.Rand
	server   *testbed.Server
	devices  map[string]history
	oldNames map[string]string // to the current name
	imports  map[string]string // id to device
}

var modelNames = []string{"a", "b", "c", "d", "e", "f"}

func pick[T any](m *model, from []T) T { return from[m.IntN(len(from))] }

func (m *model) point() point { return point{m.IntN(30), m.IntN(2)} }

// target picks any name, and returns it with the history that it means.
func (m *model) target() (name, current string, h history) {
	name = pick(m, modelNames)
	current = cmp.Or(m.oldNames[name], name)
	if m.devices[current] == nil {
		m.devices[current] = history{}
	}
	return name, current, m.devices[current]
}

// filled picks a device that has positions.
func (m *model) filled() (name string, ok bool) {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(m.devices)), func(name string) bool { return len(m.devices[name]) == 0 })
	if len(names) == 0 {
		return "", false
	}
	return pick(m, names), true
}

func (m *model) someImport() (id string, ok bool) {
	if len(m.imports) == 0 {
		return "", false
	}
	return pick(m, slices.Sorted(maps.Keys(m.imports))), true
}

// call sends a request, and checks the counts in its answer.
func (m *model) call(request, body string, counts map[string]int) map[string]any {
	m.Helper()
	m.Log(request, strings.ReplaceAll(body, "\n", " "))
	method, path, _ := strings.Cut(request, " ")
	answer := testbed.Decode[map[string]any](m, cmp.Or(m.server.OK(method, "/api/v1/"+path, body), "{}"))
	for key, want := range counts {
		if answer[key] != float64(want) {
			m.Fatalf("%s is %v, want %d", key, answer[key], want)
		}
	}
	return answer
}

func (m *model) post() {
	name, _, h := m.target()
	p := m.point()
	h.claim(p, livePost)
	m.call("POST positions?device="+name, fmt.Sprintf(`{"tst":%d,"lat":%v,"lon":8}`, p.tst(), p.lat()), nil)
}

func (m *model) importFile() {
	name, current, h := m.target()
	text, points := "timestamp,lat,lon\n", make([]point, 1+m.IntN(25))
	for i := range points {
		points[i] = m.point()
		text += fmt.Sprintf("%d,%v,8\n", points[i].tst(), points[i].lat())
	}
	answer := m.call("POST imports?wait=1&device="+name, text, nil)
	id, added := answer["id"].(string), 0
	for _, p := range points {
		if h.claim(p, id) {
			added++
		}
	}
	m.imports[id] = current
	if answer["added"] != float64(added) {
		m.Fatalf("%v were added, want %d", answer["added"], added)
	}
}

func (m *model) undo() {
	if id, ok := m.someImport(); ok {
		points, removed := m.devices[m.imports[id]].release(id)
		delete(m.imports, id)
		m.call("DELETE imports/"+id, "", map[string]int{"removed": removed, "kept": len(points) - removed})
	}
}

func (m *model) move() {
	id, ok := m.someImport()
	name, current, target := m.target()
	if !ok || current == m.imports[id] {
		return
	}
	points, _ := m.devices[m.imports[id]].release(id)
	added := 0
	for _, p := range points {
		if target.claim(p, id) {
			added++
		}
	}
	m.imports[id] = current
	m.call("POST imports/"+id+"/move", fmt.Sprintf(`{"device":%q}`, name), map[string]int{"added": added})
}

func (m *model) deleteSome() {
	name, ok := m.filled()
	if !ok {
		return
	}
	h, from := m.devices[name], m.point()
	to := point{second: from.second + m.IntN(12)}
	before := len(h)
	what := fmt.Sprintf("from=%d&to=%d", from.tst(), to.tst())
	if m.IntN(2) == 0 {
		what = fmt.Sprintf("tst=%d&lat=%v&lon=8", from.tst(), from.lat())
		delete(h, from)
	} else {
		maps.DeleteFunc(h, func(p point, _ map[string]bool) bool { return from.second <= p.second && p.second < to.second })
	}
	m.call("DELETE positions?device="+name+"&"+what, "", map[string]int{"deleted": before - len(h)})
}

func (m *model) deleteDevice() {
	if name, ok := m.filled(); ok {
		m.call("DELETE devices?device="+name, "", map[string]int{"deleted": len(m.devices[name])})
		delete(m.devices, name)
		maps.DeleteFunc(m.imports, func(_, device string) bool { return device == name })
		maps.DeleteFunc(m.oldNames, func(_, device string) bool { return device == name })
	}
}

// renameOrMerge merges if the other name is a device's, and else renames.
func (m *model) renameOrMerge() {
	from, ok := m.filled()
	to := pick(m, modelNames)
	if !ok || to == from || cmp.Or(m.oldNames[to], from) != from {
		return
	}
	if m.server.OK("GET", "/api/v1/devices?device="+to, "") != "[]\n" && m.oldNames[to] == "" {
		m.call("POST devices/merge?device="+from, fmt.Sprintf(`{"into":%q}`, to), map[string]int{"moved": len(m.devices[from])})
	} else {
		m.call("POST devices/rename?device="+from, fmt.Sprintf(`{"to":%q}`, to), nil)
		m.devices[to] = history{}
	}
	for p, claims := range m.devices[from] {
		for by := range claims {
			m.devices[to].claim(p, by)
		}
	}
	delete(m.devices, from)
	delete(m.oldNames, to)
	m.oldNames[from] = from
	for _, names := range []map[string]string{m.imports, m.oldNames} {
		for key, device := range names {
			if device == from {
				names[key] = to
			}
		}
	}
}

func (m *model) releaseName() {
	if name := pick(m, modelNames); m.oldNames[name] != "" {
		m.call("DELETE devices/old-names?device="+name, "", nil)
		delete(m.oldNames, name)
	}
}

func (m *model) restart() {
	m.Log("restart")
	m.server.Kill()
	endLeases(m.T, storagetest.Of(m.T, m.server.Data))
	m.server = testbed.Serve(m, testbed.Options{Data: m.server.Data})
}

func (m *model) compare() {
	for _, name := range modelNames {
		var got, want []string
		for _, p := range testbed.Decode[[]struct{ Tst, Lat float64 }](m, m.server.OK("GET", "/api/v1/positions?fields=tst,lat&device="+name, "")) {
			got = append(got, fmt.Sprint(int(p.Tst), p.Lat))
		}
		for p := range m.devices[cmp.Or(m.oldNames[name], name)] {
			want = append(want, fmt.Sprint(p.tst(), p.lat()))
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			m.Fatalf("%s has\n%v, want\n%v", name, got, want)
		}
	}
}

func TestRandomChangesMatchAPlainModel(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := &model{t, rand.New(rand.NewPCG(seed, 1)), testbed.Serve(t, testbed.Options{}), map[string]history{}, map[string]string{}, map[string]string{}}
			often := []func(){m.post, m.post, m.importFile, m.importFile, m.undo, m.move, m.deleteSome, m.renameOrMerge, m.releaseName}
			steps := slices.Concat(often, often, often, []func(){m.deleteDevice, m.restart})
			for range 150 {
				pick(m, steps)()
				m.compare()
			}
			for len(m.imports) > 0 { // which shows any claim that should have ended
				m.undo()
				m.compare()
			}
			testbed.Run(t, "", "check", "--data", m.server.Data)
		})
	}
}
