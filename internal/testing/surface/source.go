package surface

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path"
	"reflect"
	"strings"
)

// GoAPI lists what the importable packages under root export, with types but without parameter names.
func GoAPI(root fs.FS) ([]string, error) {
	var lines []string
	err := eachFile(root, func(name string, file *ast.File) {
		if file.Name.Name == "main" {
			return
		}
		for _, decl := range file.Decls {
			for _, line := range declared(decl) {
				lines = append(lines, path.Dir(name)+": "+line)
			}
		}
	})
	return lines, err
}

// JSONFields lists the json tags in each file under root, as "file: field".
func JSONFields(root fs.FS) ([]string, error) {
	var lines []string
	err := eachFile(root, func(name string, file *ast.File) {
		for node := range ast.Preorder(file) {
			if field, ok := node.(*ast.Field); ok && jsonName(field) != "" {
				lines = append(lines, strings.TrimSuffix(name, ".go")+": "+jsonName(field))
			}
		}
	})
	return lines, err
}

func eachFile(root fs.FS, visit func(name string, file *ast.File)) error {
	return fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "internal" || isIgnored(name)):
			return fs.SkipDir
		case entry.IsDir() || !isProductFile(name):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err == nil {
			visit(name, file)
		}
		return err
	})
}

// isIgnored reports whether the go command passes over a folder.
func isIgnored(dir string) bool {
	base := path.Base(dir)
	return base == "testdata" || dir != "." && (base[0] == '.' || base[0] == '_')
}

func isProductFile(name string) bool {
	return path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go")
}

func declared(decl ast.Decl) (lines []string) {
	if function, ok := decl.(*ast.FuncDecl); ok && function.Name.IsExported() {
		if function.Recv == nil {
			return []string{"func " + function.Name.Name + signature(function.Type)}
		}
		if receiver := types.ExprString(function.Recv.List[0].Type); ast.IsExported(strings.TrimPrefix(receiver, "*")) {
			return []string{fmt.Sprintf("method (%s) %s%s", receiver, function.Name, signature(function.Type))}
		}
	}
	general, ok := decl.(*ast.GenDecl)
	if !ok {
		return nil
	}
	for _, spec := range general.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			lines = append(lines, declaredType(spec)...)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				if name.IsExported() {
					lines = append(lines, general.Tok.String()+" "+name.Name)
				}
			}
		}
	}
	return lines
}

func declaredType(spec *ast.TypeSpec) []string {
	if !spec.Name.IsExported() {
		return nil
	}
	prefix := "type " + spec.Name.Name
	switch t := spec.Type.(type) {
	case *ast.StructType:
		return append(members(prefix+" field", t.Fields), prefix+" struct")
	case *ast.InterfaceType:
		// One line, because a new method breaks the types that implement it.
		return []string{prefix + " interface {" + strings.Join(members("", t.Methods), ";") + " }"}
	}
	return []string{prefix + " " + typeText(spec.Type)}
}

func members(prefix string, fields *ast.FieldList) (lines []string) {
	for _, field := range fields.List {
		text := typeText(field.Type)
		if name := jsonName(field); name != "" {
			text += " json:" + name
		}
		// An embedded type that is unexported is the package's own affair.
		if name := strings.TrimPrefix(text, "*"); len(field.Names) == 0 && ast.IsExported(name[strings.LastIndex(name, ".")+1:]) {
			lines = append(lines, prefix+" embedded "+text)
		}
		for _, name := range field.Names {
			if name.IsExported() {
				lines = append(lines, prefix+" "+name.Name+" "+text)
			}
		}
	}
	return lines
}

func jsonName(field *ast.Field) string {
	if field.Tag == nil {
		return ""
	}
	name, _, _ := strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
	return strings.TrimPrefix(name, "-")
}

func typeText(t ast.Expr) string {
	if function, ok := t.(*ast.FuncType); ok {
		return "func" + signature(function)
	}
	return types.ExprString(t)
}

func signature(function *ast.FuncType) string {
	text := "(" + typeList(function.Params) + ")"
	if function.Results != nil {
		text += " (" + typeList(function.Results) + ")"
	}
	return text
}

func typeList(fields *ast.FieldList) string {
	var texts []string
	for _, field := range fields.List {
		for range max(1, len(field.Names)) {
			texts = append(texts, typeText(field.Type))
		}
	}
	return strings.Join(texts, ", ")
}
