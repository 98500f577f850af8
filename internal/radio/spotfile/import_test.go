package spotfile

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
	"github.com/wavetrail/wavetrail/internal/radio/spot"
	"github.com/wavetrail/wavetrail/storage"
	"github.com/wavetrail/wavetrail/storage/spotstore"
	"github.com/wavetrail/wavetrail/storage/storagetest"
)

var noon = time.Date(2026, 3, 14, 12, 0, 0, 0, time.UTC)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func keep(calls ...string) Options {
	return Options{Calls: calls, All: calls == nil, Owner: func(string) string { return "ada" }}
}

func archived(spotter, call string, khz float64, snr int, at time.Time) string {
	return fmt.Sprintf("%s,,,%v,,%s,,,CQ,%d,%s,25,CW\n", spotter, khz, call, snr, at.UTC().Format(time.DateTime))
}

func zipped(namesAndTexts ...string) string {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndTexts); i += 2 {
		must(io.WriteString(must(w.Create(namesAndTexts[i])), namesAndTexts[i+1]))
	}
	must(0, w.Close())
	return file.String()
}

func TestArchiveStoresEachSpotOnceAndForGood(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	store := spotstore.New(db)
	live := must(spot.Parse([]byte("DX de W3ZZQ-#: 14025.0 K1ZZQ/P CW 20 dB 25 WPM CQ 1200Z"), noon))
	must(0, store.Append(ctx, spotstore.Layout{}, []spotstore.Arrival{{Spot: live}}))
	day := archived("W3ZZQ", "K1ZZQ/P", 14025, 20, live.At.Add(31*time.Second)) + archived("W3ZZQ", "DL9ZZQ", 7010, 9, noon)
	for i := range 600 {
		day += archived("W3ZZQ", "K1ZZQ", 7010, 9, noon.Add(time.Duration(i)*time.Minute))
	}
	day += strings.Repeat("torn\n", MaxListedSkips+1)

	for file, want := range [][4]int{{600, 1, 1, 101}, {0, 601, 1, 101}} {
		a := must(NewImport(db, keep("k1zzq/m")))
		must(0, a.Read(ctx, "day", strings.NewReader([]string{day, zipped("README", "x", "__MACOSX/._a.csv", "x", "a.CSV", day)}[file])))
		if got := [4]int{a.Added, a.Known, a.LeftOut, a.Skipped}; got != want || len(a.Skips) != MaxListedSkips || a.Skips[0].Line != 603 {
			t.Errorf("file %d: %v, %d listed from %v", file, got, len(a.Skips), a.Skips[0])
		}
	}
	must(0, store.Prune(ctx, time.Now().Add(time.Hour)))
	if kept := stored(t, store, false); len(kept) != 601 {
		t.Errorf("%d spots are kept", len(kept))
	}
}

func TestArchiveRefusals(t *testing.T) {
	db, row := storagetest.Open(t), archived("W3ZZQ", "K1ZZQ", 7010, 9, noon)
	var huge bytes.Buffer
	w := zip.NewWriter(&huge)
	must(w.CreateRaw(&zip.FileHeader{Name: "a.csv", UncompressedSize64: uint64(MaxArchiveSize) + 1}))
	must(0, w.Close())
	for name, c := range map[string]struct {
		text string
		want fault.Code
	}{
		"a track":    {strings.Repeat("1,2,3\n", 99), fault.Unreadable},
		"a torn zip": {zipped("a.csv", row)[:60], fault.Unreadable},
		"no CSV":     {zipped("a.gpx", row), fault.Unreadable},
		"many files": {zipped(make([]string, 2*MaxArchiveFiles+2)...), fault.TooLarge},
		"huge":       {huge.String(), fault.TooLarge},
	} {
		a := must(NewImport(db, keep()))
		if err := a.Read(t.Context(), name, strings.NewReader(c.text)); !errors.Is(err, c.want) || !strings.HasPrefix(err.Error(), name) || a.Added+a.Skipped > 0 {
			t.Errorf("%s: %v, %+v", name, err, a)
		}
	}
	for _, calls := range [][]string{{"K1"}, strings.Fields(strings.Repeat("K1ZZQ ", MaxArchiveCalls+1))} {
		if _, err := NewImport(db, keep(calls...)); !errors.Is(err, fault.Invalid) {
			t.Errorf("%d calls: %v", len(calls), err)
		}
	}
}

const (
	contact  = "<CALL:5>W3ZZQ<QSO_DATE:8>20260314<TIME_ON:4>1200<BAND:3>20m<MODE:3>SSB<EOR>\n"
	download = "<PROGRAMID:23>http://pskreporter.info<eoh><FREQ:9>14.074955<MODE:3>FT8<OPERATOR:5>G4ZZQ<MY_GRIDSQUARE:6>IO91wm" +
		"<QSO_DATE:8>20260314<TIME_ON:6>115945<APP_PSKREP_SNR:3:N>-11<CALL:5>K1ZZQ<SWL:1>1<eor>"
	receptions = `<receptionReports><receptionReport receiverCallsign="G4ZZQ" senderCallsign="K1ZZQ" frequency="14074955"
		flowStartSeconds="1773489600" mode="FT8" sNR="-11"/><receptionReport senderCallsign="K1ZZQ"/></receptionReports>`
)

func stored(t *testing.T, store *spotstore.Store, private bool) (all []string) {
	for row, err := range store.Newest(t.Context(), spotstore.Query{To: math.MaxInt64, Private: private}) {
		s := must(row, err).Spot
		all = append(all, fmt.Sprintf("%s %s>%s %s", s.Source, s.DXCall, s.Spotter, s.Owner))
	}
	return all
}

func TestUndoKeepsWhatAnotherImportOrAFeedBrought(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	store, im := spotstore.New(db), must(NewImport(db, keep("K1ZZQ")))
	live := must(spot.Parse([]byte("DX de W3ZZQ-#: 7010.0 K1ZZQ CW 9 dB 25 WPM CQ 1100Z"), noon))
	for _, file := range []string{contact, download, receptions, archived("W3ZZQ", "K1ZZQ", 7010, 9, live.At)} {
		must(0, im.Read(ctx, "file", strings.NewReader(file)))
	}
	must(0, store.Append(ctx, spotstore.Layout{}, []spotstore.Arrival{{Spot: live, Keep: true}}))
	if im.Added != 3 || im.Known != 1 || im.Skipped != 1 || len(stored(t, store, false)) != 2 {
		t.Fatalf("%+v, with the public spots %q", im, stored(t, store, false))
	}
	if err := store.UndoImport(ctx, im.IDs[0], func(user string) bool { return user == "bo" }); !errors.Is(err, fault.NotFound) {
		t.Errorf("another user's undo: %v", err)
	}
	all := []string{"adif K1ZZQ>W3ZZQ ada", "pskreporter K1ZZQ>G4ZZQ ", "archive K1ZZQ>W3ZZQ-# "}
	for i, want := range [][]string{all, all[1:], all[1:], all[2:], all[2:]} {
		if i > 0 {
			must(0, store.UndoImport(ctx, im.IDs[i-1], func(user string) bool { return user == "ada" }))
		}
		if got := stored(t, store, true); !slices.Equal(got, want) {
			t.Errorf("after %d undos: %q", i, got)
		}
	}
}

func TestALogFollowsItsOwner(t *testing.T) {
	db, ctx := storagetest.Open(t), t.Context()
	handOver := func(from, to string) {
		must(0, db.Write(ctx, spotstore.Scope, func(ctx context.Context, tx *storage.Tx) error {
			return spotstore.Follow(ctx, tx, storage.Handover{From: from, To: to, Belongings: true})
		}))
	}
	must(0, must(NewImport(db, keep("K1ZZQ"))).Read(ctx, "log", strings.NewReader(contact)))
	handOver("ada", "bo")
	again := must(NewImport(db, Options{Calls: []string{"K1ZZQ"}, Owner: func(string) string { return "bo" }}))
	must(0, again.Read(ctx, "log", strings.NewReader(contact)))
	if again.Known != 1 {
		t.Errorf("the new owner's import: %+v", again)
	}
	handOver("bo", "")
	if left := stored(t, spotstore.New(db), true); left != nil {
		t.Errorf("%q outlived its owner", left)
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range []string{contact, download, receptions} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		Read(strings.NewReader(file), Sink{OwnCall: "K1ZZQ", Skip: func(int, error) {}, Yield: func(s spot.Spot) error {
			if !json.Valid(s.AppendJSON(nil)) || s.DXCall == "" || s.Spotter == "" || s.At.Unix() <= 0 {
				t.Fatalf("accepted %+v", s)
			}
			return nil
		}}, spot.ReadArchive)
	})
}
