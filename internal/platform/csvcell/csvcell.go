// Package csvcell writes text into a CSV cell so that a spreadsheet shows it
// as text and never runs it as a formula.
package csvcell

import "strings"

// Escape returns the cell for text. A formula gets an apostrophe before it,
// also after a semicolon, where some spreadsheets split cells. The cell is
// quoted if it holds a delimiter, a quote or a line break.
func Escape(text string) string {
	text = mapFormulas(text, func(formula string) string { return "'" + formula })
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// Append appends the cell for text to dst, without a delimiter.
func Append(dst []byte, text string) []byte { return append(dst, Escape(text)...) }

// Restore removes the apostrophes that Escape added. It takes a cell whose CSV
// quoting is already undone.
func Restore(text string) string {
	return mapFormulas(text, func(formula string) string { return strings.TrimPrefix(formula, "'") })
}

// mapFormulas applies change to each part between semicolons that is a formula.
func mapFormulas(text string, change func(string) string) string {
	if !strings.ContainsAny(text, formulaStarts) {
		return text
	}
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if isFormula(part) {
			parts[i] = change(part)
		}
	}
	return strings.Join(parts, ";")
}

const formulaStarts = "=+-@\t\r\n"

// isFormula ignores leading spaces and quotes, as a spreadsheet may. It ignores
// apostrophes too, so that Restore can tell an added one from the text's own.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, `'" `)
	return text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0
}
