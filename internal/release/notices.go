package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesName = "THIRD-PARTY-NOTICES.txt"

var (
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying)([-_.].*)?$`)
	// noticeName matches what a licence may ask to be passed on with it.
	noticeName = regexp.MustCompile(`(?i)^((third-party-)?notices?|patents|copyright|edl-v10)(\.md|\.txt)?$`)
	sourceCode = []string{".go", ".js", ".ts", ".sh"}
)

// component is someone else's work that is part of the program.
type component struct {
	title string
	texts []legalText
}

type legalText struct{ name, text string }

// gatherNotices returns the credits and licences of all that is in the target's
// program. A component without a licence is an error.
func gatherNotices(root string, t target) ([]byte, error) {
	modules, err := linkedModules(root, t)
	if err != nil {
		return nil, err
	}
	packages, err := bundledPackages(root)
	if err != nil {
		return nil, err
	}
	out, err := packaging.ReadFile("packaging/credits.txt")
	if err != nil {
		return nil, err
	}
	rule := strings.Repeat("=", 78)
	printed := map[string]string{}
	for _, c := range append(modules, packages...) {
		out = fmt.Appendf(out, "\n%s\n%s\n%s\n", rule, c.title, rule)
		for _, legal := range c.texts {
			text, repeated := printed[legal.text]
			if !repeated {
				text = legal.text
				printed[text] = fmt.Sprintf("The same text as %s of %s, above.", legal.name, c.title)
			}
			out = fmt.Appendf(out, "\n--- %s ---\n\n%s\n", legal.name, text)
		}
	}
	return out, nil
}

// legalTexts reads the licences and notices in one folder of a component.
func legalTexts(root, folder string) (texts []legalText, licensed bool, err error) {
	entries, err := os.ReadDir(filepath.Join(root, folder))
	if err != nil {
		return nil, false, err
	}
	for _, entry := range entries {
		name := entry.Name()
		licence := licenceName.MatchString(name) && !slices.Contains(sourceCode, filepath.Ext(name))
		if entry.IsDir() || !licence && !noticeName.MatchString(name) {
			continue
		}
		content, err := os.ReadFile(filepath.Join(root, folder, name))
		if err != nil {
			return nil, false, err
		}
		if text := tidy(content); text != "" {
			texts = append(texts, legalText{filepath.ToSlash(filepath.Join(folder, name)), text})
			licensed = licensed || licence
		}
	}
	return texts, licensed, nil
}

func tidy(content []byte) string {
	return strings.TrimLeft(strings.TrimRight(strings.ReplaceAll(string(content), "\r\n", "\n"), " \t\n"), "\n")
}
