// Command informer follows a Service's EndpointSlices with client-go, and prints its ready pods after each change.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"slices"

	discovery "k8s.io/api/discovery/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/cache"
	"k8s.io/client-go/tools/clientcmd"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// The generated clientset would compile every API group, so this builds a client for the one that is needed.
func newClient(config *rest.Config) *rest.RESTClient {
	scheme := runtime.NewScheme()
	if err := discovery.AddToScheme(scheme); err != nil {
		log.Fatal(err)
	}
	meta.AddToGroupVersion(scheme, meta.Unversioned)
	config.APIPath = "/apis"
	config.GroupVersion = &discovery.SchemeGroupVersion
	config.NegotiatedSerializer = serializer.NewCodecFactory(scheme).WithoutConversion()
	return must(rest.RESTClientFor(config))
}

func readyPods(store cache.Store) []string {
	pods := []string{}
	for _, object := range store.List() {
		for _, endpoint := range object.(*discovery.EndpointSlice).Endpoints {
			if endpoint.Conditions.Ready == nil || *endpoint.Conditions.Ready {
				pods = append(pods, endpoint.TargetRef.Name)
			}
		}
	}
	slices.Sort(pods)
	return slices.Compact(pods)
}

func main() {
	kubeconfig, namespace, service := os.Args[1], os.Args[2], os.Args[3]
	file := must(clientcmd.LoadFromFile(kubeconfig))
	client := newClient(must(clientcmd.NewDefaultClientConfig(*file, nil).ClientConfig()))
	source := cache.NewFilteredListWatchFromClient(client, "endpointslices", namespace, func(options *meta.ListOptions) {
		options.LabelSelector = discovery.LabelServiceName + "=" + service
	})
	informer := cache.NewSharedInformer(source, &discovery.EndpointSlice{}, 0)
	report := func(any) {
		if err := json.NewEncoder(os.Stdout).Encode(readyPods(informer.GetStore())); err != nil {
			log.Fatal(err)
		}
	}
	must(informer.AddEventHandler(cache.ResourceEventHandlerFuncs{
		AddFunc:    report,
		UpdateFunc: func(_, object any) { report(object) },
		DeleteFunc: report,
	}))
	informer.RunWithContext(context.Background())
}
