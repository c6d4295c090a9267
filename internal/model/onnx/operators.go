package onnx

// Apply adds an operator that needs no attributes, and returns its result.
func (g *Graph) Apply(operator string, inputs ...Value) Value {
	return g.node(operator, nil, inputs...)
}

// ApplyOnAxis is [Graph.Apply] for an operator with the attribute "axis".
func (g *Graph) ApplyOnAxis(axis int, operator string, inputs ...Value) Value {
	return g.node(operator, intAttribute("axis", axis), inputs...)
}

// ArgMax returns the place of the first largest number in each row of a matrix.
func (g *Graph) ArgMax(matrix Value) Value {
	return g.node("ArgMax", append(intAttribute("axis", 1), intAttribute("keepdims", 0)...), matrix)
}

// Column turns a vector into a matrix of one column.
func (g *Graph) Column(vector Value) Value {
	return g.ApplyOnAxis(1, "Flatten", vector)
}

// FirstColumn returns a matrix's first column as a vector.
func (g *Graph) FirstColumn(matrix Value) Value {
	return g.ApplyOnAxis(1, "Gather", matrix, g.Ints([]int{0}))
}

// Trim takes the spaces off both ends of each string of a vector.
func (g *Graph) Trim(texts Value) Value {
	// Splitting at white space into at most one piece leaves that piece trimmed.
	pieces := g.newValue("pieces")
	counts := g.newValue("counts")
	node := intAttribute("maxsplit", 0).
		text(nodeInput, string(texts)).
		text(nodeOutput, string(pieces)).
		text(nodeOutput, string(counts)).
		text(nodeOpType, "StringSplit")
	g.body = g.body.bytes(graphNode, node)

	// If all the strings are blank, pieces has no column. So a column of empty strings follows it.
	blanks := g.Apply("Expand", g.Strings([]string{""}), g.Apply("Shape", texts))
	return g.FirstColumn(g.ApplyOnAxis(1, "Concat", pieces, g.Column(blanks)))
}

// Lookup replaces each string by the number of its key, or by otherwise if it is none of the keys.
func (g *Graph) Lookup(texts Value, keys []string, numbers []int, otherwise int) Value {
	keyList := message{}.text(attributeName, "keys_strings").integer(attributeType, typeStrings)
	numberList := message{}.text(attributeName, "values_int64s").integer(attributeType, typeInts)
	for i, key := range keys {
		keyList = keyList.text(attributeStrings, key)
		numberList = numberList.integer(attributeInts, int64(numbers[i]))
	}
	fields := intAttribute("default_int64", otherwise).
		bytes(nodeAttribute, keyList).
		bytes(nodeAttribute, numberList).
		text(nodeDomain, mlDomain)
	return g.node("LabelEncoder", fields, texts)
}

// intAttribute returns a node that has only that attribute.
func intAttribute(name string, value int) message {
	attribute := message{}.text(attributeName, name).integer(attributeType, typeInt).integer(attributeInt, int64(value))
	return message{}.bytes(nodeAttribute, attribute)
}

// node completes a node of one output from some of its fields, and adds it.
func (g *Graph) node(operator string, fields message, inputs ...Value) Value {
	result := g.newValue(operator)
	for _, input := range inputs {
		fields = fields.text(nodeInput, string(input))
	}
	fields = fields.text(nodeOutput, string(result)).text(nodeOpType, operator)
	g.body = g.body.bytes(graphNode, fields)
	return result
}
