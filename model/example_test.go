package model_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A saved model's schema turns a new file's columns into its features.
func Example_loadAndPredict() {
	m, err := model.Load("testdata/v1.json")
	if err != nil {
		log.Fatal(err)
	}
	table := strings.NewReader("town,x,g,y\na,30,f,yes\nb,10,f,yes\nb,10,m,no\n")
	set, err := data.Read(table, "new.csv", data.Options{Schema: m.Schema})
	if err != nil {
		log.Fatal(err)
	}
	scores, err := m.Scores(set.X)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("scores %.2f; the first is %q with probability %.2f\n", scores, m.Classes.Positive, model.Probability(scores[0]))

	groups, err := m.Report([]*data.Set{set}, model.ReportOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, group := range groups {
		fmt.Println("group", group.Name, "has the accuracy", *group.Accuracy)
	}
	// Output:
	// scores [1.33 -1.82 -1.82]; the first is "yes" with probability 0.79
	// group f has the accuracy 0.5
	// group m has the accuracy 1
}

// This is what "asmop fit --label pay --group site" does, up to a model that can be saved.
// The sites pay 2·years + 1 and 2·years + 3.
func Example_fitATable() {
	table := strings.NewReader("years,site,pay\n-1,north,-1\n1,north,3\n-1,south,1\n1,south,5\n")
	set, err := data.Read(table, "staff.csv", data.Options{Label: "pay", Group: "site"})
	if err != nil {
		log.Fatal(err)
	}
	parts, err := data.Split([]*data.Set{set}, data.SplitOptions{})
	if err != nil {
		log.Fatal(err)
	}
	m := model.Model{Schema: set.Schema}
	var objectives []solver.Objective
	for _, part := range parts {
		labels, err := part.Numbers() // or part.Signs, for two classes
		if err != nil {
			log.Fatal(err)
		}
		f, err := kernels.NewObjective(part.X, labels, kernels.LeastSquares, kernels.Options{})
		if err != nil {
			log.Fatal(err)
		}
		objectives = append(objectives, f)
		m.Objectives = append(m.Objectives, model.Objective{Name: part.Name, Loss: kernels.LeastSquares})
	}
	res, err := solver.Minimize(context.Background(), objectives, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	n := len(res.X) - 1
	m.Coefficients, m.Intercept = res.X[:n], res.X[n]
	fmt.Printf("%.2f·%s + %.2f\n", m.Coefficients[0], m.Features()[0], m.Intercept)
	// Output: 2.00·years + 2.00
}
