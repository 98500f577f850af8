package s3

import (
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"gopkg.in/ini.v1"

	"github.com/wavetrail/wavetrail/internal/platform/fault"
)

// MaxPrefix is the length of the longest Options.Prefix, in bytes.
const MaxPrefix = 512

// Options say where a store is.
type Options struct {
	Endpoint string // such as "https://s3.example.org:9000"; empty is AWS
	Bucket   string // must exist
	Prefix   string // a folder in the bucket, such as "club/wavetrail"; may be empty
	Region   string // empty is $AWS_REGION, $AWS_DEFAULT_REGION, or else asked of the server

	// Without these, the keys come from the AWS environment variables or the
	// AWS credentials file, read once.
	AccessKey, SecretKey string
}

// endpoint never quotes the address, which may hold a password.
func (o Options) endpoint() (*url.URL, error) {
	u, err := url.Parse(cmp.Or(o.Endpoint, "https://s3.amazonaws.com"))
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return nil, fault.New(fault.Invalid, "the S3 endpoint must be a URL such as https://s3.example.org")
	case u.User != nil || strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "":
		return nil, fault.New(fault.Invalid, "the S3 endpoint takes only a scheme, a host and a port: set the bucket, prefix and keys on their own")
	}
	return u, nil
}

// Servers disagree on empty and dotted path segments, and on other characters.
var folderPattern = regexp.MustCompile(`^([\w-][\w.=-]*/)+$`)

// folder returns the prefix with one closing slash, or "".
func (o Options) folder() (string, error) {
	if len(o.Prefix) > MaxPrefix {
		return "", fault.New(fault.Invalid, "the S3 prefix is %d bytes long; the limit is %d", len(o.Prefix), MaxPrefix)
	}
	folder := strings.Trim(o.Prefix, "/")
	if folder == "" {
		return "", nil
	}
	if folder += "/"; !folderPattern.MatchString(folder) {
		return "", fault.New(fault.Invalid, "the S3 prefix %q must be names between slashes, each of letters, digits, - and _, with . and = allowed after the first", o.Prefix)
	}
	return folder, nil
}

type keys struct{ access, secret, token string }

func (k keys) complete() bool { return k.access != "" && k.secret != "" }

// keys reads only the environment and one file. The client library's providers
// would also run programs and call sign-on services.
func (o Options) keys() (keys, error) {
	if k := (keys{access: o.AccessKey, secret: o.SecretKey}); k.complete() {
		return k, nil
	} else if k != (keys{}) {
		return keys{}, fault.New(fault.Invalid, "the S3 access key and secret key must be set together")
	}
	if k := (keys{os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY"), os.Getenv("AWS_SESSION_TOKEN")}); k.complete() {
		return k, nil
	} else if k.access != "" || k.secret != "" {
		return keys{}, fault.New(fault.Invalid, "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY must be set together")
	}

	path := os.Getenv("AWS_SHARED_CREDENTIALS_FILE")
	if home, err := os.UserHomeDir(); path == "" && err == nil {
		path = filepath.Join(home, ".aws", "credentials")
	}
	const none = "there are no S3 keys in the settings, in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or in the credentials file"
	text, err := os.ReadFile(path)
	if err != nil {
		return keys{}, fault.New(fault.Unavailable, none+": %w", err)
	}
	file, err := ini.Load(text)
	if err != nil { // it quotes the line, which may hold a secret
		return keys{}, fault.New(fault.Unavailable, none+": %s has a line that is neither [profile] nor name = value", path)
	}
	profile := file.Section(cmp.Or(os.Getenv("AWS_PROFILE"), "default"))
	k := keys{profile.Key("aws_access_key_id").Value(), profile.Key("aws_secret_access_key").Value(), profile.Key("aws_session_token").Value()}
	if !k.complete() {
		return keys{}, fault.New(fault.Unavailable, none+": %s has none under [%s]", path, profile.Name())
	}
	return k, nil
}

// hide takes the keys out of text that a server may have echoed them in.
func (k keys) hide(text string) string {
	for _, secret := range []string{k.token, k.secret, k.access} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[hidden]")
		}
	}
	return text
}
