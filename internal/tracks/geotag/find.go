package geotag

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// MaxPhotos is the most that one run takes.
const MaxPhotos = 1_000_000

// extensions are those of photos. Some of their formats are not read, and are
// listed so that such photos are reported and not passed over.
var extensions = strings.Fields(`.jpg .jpeg .jpe .heic .heif .hif .avif .png .webp .tif .tiff
	.dng .cr2 .nef .nrw .arw .sr2 .srf .pef .srw .orf .rw2 .rwl .3fr .erf .iiq .kdc .mef .mos
	.cr3 .crw .raf .x3f .mrw .jxl`)

// Find returns the named files, and the photos in the named folders and below
// them, sorted and each once. Hidden files and folders within are left out.
func Find(paths []string) ([]string, error) {
	var found []string
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			if !strings.EqualFold(filepath.Ext(path), ".xmp") { // which a shell's * matches too
				found = append(found, filepath.Clean(path))
			}
			continue
		}
		root := path + string(filepath.Separator) // so that a link to a folder is followed
		err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			switch {
			case path == root:
				return err
			case isHidden(entry.Name()) && entry.IsDir():
				return fs.SkipDir
			case isHidden(entry.Name()):
			case err != nil, !entry.IsDir() && isPhotoName(path):
				found = append(found, path) // a folder that cannot be read is reported as a photo is
			}
			if len(found) > MaxPhotos {
				return fmt.Errorf("there are more than %d photos; name fewer folders at a time", MaxPhotos)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

// isHidden is also true of the folder in which a Synology keeps thumbnails.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") || name == "@eaDir" }

func isPhotoName(path string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}
