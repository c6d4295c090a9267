package main

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestFlagsAndJSONKeepTheirPromises(t *testing.T) {
	var facts []string
	for _, cmd := range []*cobra.Command{fitCommand(nil), tuneCommand(nil), frontCommand(nil), predictCommand(), showCommand(), exportCommand(), infoCommand()} {
		facts = append(facts, "command "+cmd.Name())
		for _, match := range regexp.MustCompile(`(?m)^ +--(\S+)`).FindAllStringSubmatch(cmd.Flags().FlagUsages(), -1) {
			flag := cmd.Flags().Lookup(match[1])
			for takes := range strings.SplitSeq(flag.Value.Type(), "|") {
				facts = append(facts, "flag "+cmd.Name()+" --"+flag.Name+" takes "+takes)
			}
			if flag.DefValue != "" && !strings.HasPrefix(flag.Name, "max-") { // a limit may rise
				facts = append(facts, "flag "+cmd.Name()+" --"+flag.Name+" defaults to "+flag.DefValue)
			}
		}
	}
	facts = appendJSON(facts, "json fit ", reflect.TypeFor[fitReport]())
	facts = appendJSON(facts, "json tune ", reflect.TypeFor[tuneReport]())
	facts = appendJSON(facts, "json front ", reflect.TypeFor[frontReport]())
	facts = appendJSON(facts, "json predict ", reflect.TypeFor[predictReport]())
	facts = appendJSON(facts, "json show ", reflect.TypeFor[showReport]())
	check.Promised(t, "testdata/api.txt", facts)
}

// appendJSON adds the path and the kind of every value in a type's JSON.
func appendJSON(facts []string, path string, of reflect.Type) []string {
	switch of.Kind() {
	case reflect.Pointer:
		return appendJSON(facts, path, of.Elem())
	case reflect.Slice:
		return appendJSON(facts, path+"[]", of.Elem())
	case reflect.Struct:
		for field := range of.Fields() {
			if !field.IsExported() && !field.Anonymous {
				continue
			}
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			facts = appendJSON(facts, strings.TrimSuffix(path+"."+name, "."), field.Type)
		}
		return facts
	default:
		return append(facts, path+" "+strings.TrimSuffix(of.Kind().String(), "64"))
	}
}
