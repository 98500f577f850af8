//go:build js && wasm

package main

import (
	"reflect"
	"strings"
	"syscall/js"
)

// Values cross under the names of their json tags. Package encoding/json would
// do the same, and make the module a sixth larger.

func jsonName(f reflect.StructField) string {
	name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return name
}

// plain turns v into the maps, slices and scalars that package js can pass on.
func plain(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
		return plain(v.Elem())
	case reflect.Slice, reflect.Array:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = plain(v.Index(i))
		}
		return list
	case reflect.Struct:
		object := map[string]any{}
		for i := range v.NumField() {
			object[jsonName(v.Type().Field(i))] = plain(v.Field(i))
		}
		return object
	case reflect.String:
		return v.String()
	}
	return v.Interface()
}

// assign sets v from a JavaScript value of the same shape. It panics on any other.
func assign(v reflect.Value, from js.Value) {
	if !from.Truthy() {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			assign(v.Field(i), from.Get(jsonName(v.Type().Field(i))))
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), from.Length(), from.Length()))
		for i := range v.Len() {
			assign(v.Index(i), from.Index(i))
		}
	case reflect.Map:
		texts, keys := map[string]string{}, js.Global().Get("Object").Call("keys", from)
		for i := range keys.Length() {
			key := keys.Index(i).String()
			texts[key] = from.Get(key).String()
		}
		v.Set(reflect.ValueOf(texts).Convert(v.Type()))
	case reflect.String:
		v.SetString(from.String())
	case reflect.Bool:
		v.SetBool(from.Bool())
	default:
		v.SetInt(int64(from.Float()))
	}
}
