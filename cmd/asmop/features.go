package main

import (
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/model"
)

// schemaOf returns the schema that names a model's features, even if the model has none.
func schemaOf(m *model.Model) *schema.Schema {
	return schema.Of(m.Schema).OrNumbered(len(m.Outputs()[0].Coefficients))
}
