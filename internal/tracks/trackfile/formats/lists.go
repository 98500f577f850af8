package formats

import "strings"

// WritableNames lists the names that a user can ask for: "json, csv or gpx".
func WritableNames() string {
	var names []string
	for _, f := range Writable() {
		if !f.Internal {
			names = append(names, f.Name)
		}
	}
	return join(names, "or")
}

// NamesTakingFields lists the formats whose fields can be chosen: "json, csv and xml".
func NamesTakingFields() string {
	var names []string
	for _, f := range table {
		if f.TakesFields {
			names = append(names, f.Name)
		}
	}
	return join(names, "and")
}

// ReadableTitles lists what can be imported: "GPX or NMEA, also in zip or tar".
func ReadableTitles() string {
	var files, archives []string
	for _, f := range table {
		switch {
		case f.Title == "":
		case f.Unpack != nil:
			archives = append(archives, f.Title)
		default:
			files = append(files, f.Title)
		}
	}
	return join(files, "or") + ", also in " + join(archives, "or")
}

// join writes two or more words as a list in a sentence.
func join(words []string, conjunction string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
