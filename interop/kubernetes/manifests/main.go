// Command manifests decodes Kubernetes manifests as a strict API server would, holds each pod
// against the "restricted" Pod Security Standard, and prints the objects as a JSON list.
// It reads standard input, or builds the kustomization in the folder that it is given.
package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	monitoring "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/yaml"
	"k8s.io/client-go/kubernetes/scheme"
	standard "k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run() error {
	if err := monitoring.AddToScheme(scheme.Scheme); err != nil {
		return err
	}
	text, err := read()
	if err != nil {
		return err
	}
	documents := yaml.NewYAMLReader(bufio.NewReader(bytes.NewReader(text)))
	objects := []json.RawMessage{}
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return json.NewEncoder(os.Stdout).Encode(objects)
		} else if err != nil {
			return err
		}
		object, err := yaml.ToJSON(document)
		if err != nil {
			return err
		}
		if string(object) == "null" {
			continue
		}
		if err := check(document); err != nil {
			return fmt.Errorf("%w in\n%s", err, document)
		}
		objects = append(objects, object)
	}
}

func read() ([]byte, error) {
	if len(os.Args) == 1 {
		return io.ReadAll(os.Stdin)
	}
	resources, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), os.Args[1])
	if err != nil {
		return nil, err
	}
	return resources.AsYaml()
}

var decoder = serializer.NewCodecFactory(scheme.Scheme, serializer.EnableStrict).UniversalDeserializer()

func check(document []byte) error {
	object, _, err := decoder.Decode(document, nil, nil)
	if err != nil {
		return err
	}
	switch workload := object.(type) {
	case *apps.Deployment:
		return restricted(&workload.Spec.Template)
	case *apps.StatefulSet:
		return restricted(&workload.Spec.Template)
	}
	return nil
}

func restricted(pod *core.PodTemplateSpec) error {
	evaluator, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	if err != nil {
		return err
	}
	level := standard.LevelVersion{Level: standard.LevelRestricted, Version: standard.LatestVersion()}
	result := policy.AggregateCheckResults(evaluator.EvaluatePod(level, &pod.ObjectMeta, &pod.Spec))
	if !result.Allowed {
		return fmt.Errorf("not restricted: %s", result.ForbiddenDetail())
	}
	return nil
}
