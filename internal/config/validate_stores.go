package config

import (
	"cmp"
	"net/url"
	"regexp"
	"strings"
)

func (f *file) checkDatabase(d *Database) {
	if strings.Trim(d.Name, ". ") == "" || strings.ContainsAny(d.Name, `/\`) || hasControl(d.Name) {
		f.refuse("database.db_name", "must be the name of a file; its folder goes in db_dir")
	}
	if d.URL == "" {
		return
	}
	// The URL may hold a password, so it is not quoted. A Unix socket's has no host.
	if _, err := url.Parse(d.URL); err != nil || !strings.HasPrefix(d.URL, "postgres://") && !strings.HasPrefix(d.URL, "postgresql://") {
		f.refuse("database.url", `must be an address such as "postgres://user:password@localhost/wavetrail"`)
	}
	if d.Dir != "" || f.has("database.db_name") {
		f.refuse("database.url", "cannot be set with db_dir or db_name, which name an SQLite file")
	}
}

var bucketName = regexp.MustCompile(`^[A-Za-z0-9][\w.-]{1,61}[A-Za-z0-9]$`)

func (f *file) validateBlobs(b *Blobs) {
	if b.S3Bucket == "" {
		if *b != (Blobs{Dir: b.Dir}) {
			f.refuse("blobs", "the s3_ keys need s3_bucket")
		}
		return
	}
	if !bucketName.MatchString(b.S3Bucket) {
		f.refuse("blobs.s3_bucket", "%.70q is not the name of a bucket; a folder in it goes in s3_prefix", b.S3Bucket)
	}
	if b.Dir != "" {
		f.refuse("blobs.s3_bucket", "cannot be set with dir: files are kept in one or the other")
	}
	if u := parseSite(cmp.Or(b.S3Endpoint, awsEndpoint)); u != nil && u.Path == "" {
		b.S3Endpoint = u.String()
	} else {
		f.refuse("blobs.s3_endpoint", `must be an address such as "https://s3.example.org", without a path`)
	}
	f.together("blobs", "s3_access_key", b.S3AccessKey, "s3_secret_key", b.S3SecretKey)
}
