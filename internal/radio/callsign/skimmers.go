package callsign

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Skimmers is the RBN's list of nodes. A nil one knows none.
type Skimmers struct {
	nodes  map[string]string // grids, by the node's whole name
	owners map[string]string // by the name without its number
}

// Len returns how many nodes have a grid.
func (s *Skimmers) Len() int { return len(s.nodes) }

// Lookup returns the grid of a spotter such as W3ZZQ-2-#, or "". If the node
// is not listed, another of the same call stands in, and exact is false.
func (s *Skimmers) Lookup(spotter string) (grid string, exact bool) {
	if s == nil {
		return "", false
	}
	node := Node(spotter)
	grid, exact = s.nodes[node]
	if exact {
		return grid, true
	}
	owner, _, _ := strings.Cut(node, "-")
	return s.owners[owner], false
}

// Node returns a spotter's name as the node list and the archives have it.
func Node(spotter string) string {
	return strings.TrimRight(strings.ReplaceAll(strings.ToUpper(strings.TrimSpace(spotter)), " ", "-"), "-#")
}

// ParseSkimmers reads the list as JSON, or as the rows of its table with the
// call first. Nodes without a grid are left out.
func ParseSkimmers(data []byte) (*Skimmers, error) {
	s := &Skimmers{map[string]string{}, map[string]string{}}
	switch text := strings.TrimSpace(plainText(data)); {
	case strings.HasPrefix(text, "<"):
		return nil, errors.New("it is a web page; paste the table as text, or give the JSON")
	case strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{"):
		var nodes []struct{ Call, Grid string }
		if err := json.Unmarshal([]byte(text), &nodes); err != nil {
			return nil, fmt.Errorf("it is not a JSON array of objects with call and grid: %w", err)
		}
		for _, node := range nodes {
			s.add(node.Call, node.Grid)
		}
	default:
		for line := range strings.Lines(text) {
			cells := strings.Split(line, "\t")
			if len(cells) == 1 {
				cells = strings.Fields(line)
			}
			if len(cells) < 2 {
				continue
			}
			if at := slices.IndexFunc(cells[1:], isGrid); at >= 0 {
				s.add(cells[0], cells[1+at])
			}
		}
	}
	if s.Len() == 0 {
		return nil, errors.New("it lists no call with a grid square")
	}
	return s, nil
}

// MergeSkimmers returns a list, as JSON, of the nodes in data and of those that
// only old has. The RBN lists just the nodes that are on the air at the moment.
func MergeSkimmers(old *Skimmers, data []byte) ([]byte, error) {
	fresh, err := ParseSkimmers(data)
	if err != nil || old == nil {
		return data, err
	}
	grids := maps.Clone(old.nodes)
	maps.Copy(grids, fresh.nodes)
	var nodes []map[string]string
	for _, call := range slices.Sorted(maps.Keys(grids)) {
		nodes = append(nodes, map[string]string{"call": call, "grid": grids[call]})
	}
	return json.Marshal(nodes)
}

func isGrid(text string) bool {
	_, _, ok := ParseGrid(strings.TrimSpace(text))
	return ok
}

func (s *Skimmers) add(call, grid string) {
	node := Node(call)
	if !isGrid(grid) || len(node) > MaxLength || !Whole(node) {
		return
	}
	s.nodes[node] = SpellGrid(strings.TrimSpace(grid))
	if owner, _, numbered := strings.Cut(node, "-"); !numbered || s.owners[owner] == "" {
		s.owners[owner] = s.nodes[node]
	}
}
