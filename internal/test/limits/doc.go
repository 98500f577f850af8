// Package limits gives the real binary oversized and odd input: the limits
// that no other package's tests reach, and text that must stay text. It holds
// tests alone.
package limits
