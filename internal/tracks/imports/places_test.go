package imports_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/wavetrail/wavetrail/internal/tracks/annotate"
	"github.com/wavetrail/wavetrail/storage"
)

func TestAnExportsPlacesAreAddedOnceAndUndone(t *testing.T) {
	r := newRig(t)
	request := car
	request.Name = "data.json"
	const export = `{"areas":[{"name":"Home","latitude":"47.25","longitude":"8.5","radius":80},{"name":"Work","latitude":47.3,"longitude":8.6}],
		"places":[{"name":"Home","latitude":47.2501,"longitude":8.5},{"name":"Nowhere","latitude":99,"longitude":8}],
		"points":[{"timestamp":1749997387,"latitude":47.25,"longitude":8.5}]}`
	places := func() []annotate.Place {
		return must(annotate.Places.In(t.Context(), r.files.DB.Read(), "me", storage.AllTime))
	}
	job := r.run(must(r.Upload(t.Context(), request, strings.NewReader(export))))
	r.run(must(r.Upload(t.Context(), request, strings.NewReader(export))))
	saved := places()
	if len(saved) != 2 || saved[0].Radius != 80 || !strings.Contains(job.Report.Notices[0].Text, `2 added, 1 already known. 1 could not be added, such as "Nowhere"`) {
		t.Fatalf("saved %+v, with the notices %v", saved, job.Report.Notices)
	}
	saved[1].Name = "Office"
	if err := annotate.Places.Save(t.Context(), r.files.DB, "me", &saved[1]); err != nil {
		t.Fatal(err)
	}
	if _, _, err := r.Undo(t.Context(), job.Import); err != nil || !slices.Equal(places(), saved[1:]) {
		t.Errorf("the undo left %+v, %v", places(), err)
	}
}
