package pointertest

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/anishathalye/porcupine"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/storage/pointer"
)

type verb int

const (
	get verb = iota
	set
	remove
)

type call struct {
	verb     verb
	expected int64
	value    string
}

// register is the state of one key; its zero value is absence.
type register struct {
	version int64
	value   string
}

type outcome struct {
	register
	code fault.Code // "" for success
}

// apply is the sequential specification. It shares no code with the stores.
func apply(r register, c call) (register, outcome) {
	switch {
	case c.verb != set && r.version == 0:
		return r, outcome{code: fault.NotFound}
	case c.verb == get:
		return r, outcome{register: r}
	case c.verb == set && c.expected == 0 && r.version != 0:
		return r, outcome{code: fault.Conflict}
	case c.expected != r.version:
		return r, outcome{code: fault.PreconditionFailed}
	case c.verb == remove:
		return register{}, outcome{}
	}
	r = register{r.version + 1, c.value}
	return r, outcome{register: r}
}

var model = porcupine.Model{
	Init: func() any { return register{} },
	Step: func(state, input, output any) (bool, any) {
		next, want := apply(state.(register), input.(call))
		return want == output.(outcome), next
	},
}

func (s subject) perform(key string, c call) outcome {
	var p pointer.Pointer
	var err error
	switch c.verb {
	case get:
		p, err = s.store.Get(s.Context(), key)
	case set:
		p, err = s.store.CompareAndSet(s.Context(), c.expected, pointer.Pointer{Key: key, Value: []byte(c.value)})
	case remove:
		err = s.store.CompareAndDelete(s.Context(), key, c.expected)
	}
	if err != nil {
		return outcome{code: fault.CodeOf(err)}
	}
	return outcome{register: register{p.Version, string(p.Value)}}
}

// race has clients fight over one key, each acting on the version it last saw,
// and returns what they observed.
func (s subject) race(key string, seed uint64) []porcupine.Operation {
	const clients, calls = 6, 60
	var clock atomic.Int64
	var wg sync.WaitGroup
	histories := make([][]porcupine.Operation, clients)
	for client := range clients {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, uint64(client)))
			var seen int64
			for i := range calls {
				c := call{[]verb{get, get, get, set, set, set, set, remove}[random.IntN(8)], seen, fmt.Sprint(client, "/", i)}
				began := clock.Add(1)
				runtime.Gosched() // lets calls overlap even on one core
				got := s.perform(key, c)
				histories[client] = append(histories[client],
					porcupine.Operation{ClientId: client, Input: c, Call: began, Output: got, Return: clock.Add(1)})
				if got.code == "" || got.code == fault.NotFound {
					seen = got.version
				}
			}
		})
	}
	wg.Wait()
	return slices.Concat(histories...)
}

func linearizable(s subject) {
	won, lost := 0, 0
	for round := range uint64(4) {
		history := s.race(fmt.Sprint("contested/", round), round)
		if !porcupine.CheckOperations(model, history) {
			s.Fatalf("no order of these calls explains their results:\n%+v", history)
		}
		for _, op := range history {
			if op.Input.(call).verb == set && op.Output.(outcome).code == "" {
				won++
			} else if op.Input.(call).verb == set {
				lost++
			}
		}
	}
	if won == 0 || lost == 0 {
		s.Errorf("%d writes won and %d lost, so nothing was contested", won, lost)
	}
}
