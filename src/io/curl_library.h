#pragma once

#include <curl/curl.h>
#include <dlfcn.h>

#include "io/http_client.h"

namespace hedgerow::io {

/// libcurl is loaded when it is first needed, since its thirty libraries would slow the start of every process.
class CurlLibrary {
  template <class Function>
  Function Find(const char* name) const {
    void* found = library_ != nullptr ? dlsym(library_, name) : nullptr;
    if (found == nullptr) throw HttpFailure("it needs libcurl, which is not installed", /*is_transient=*/false);
    return reinterpret_cast<Function>(found);
  }

  void* library_ = dlopen("libcurl.so.4", RTLD_NOW | RTLD_LOCAL);

 public:
  const decltype(&curl_easy_init) init = Find<decltype(init)>("curl_easy_init");
  const decltype(&curl_easy_cleanup) cleanup = Find<decltype(cleanup)>("curl_easy_cleanup");
  const decltype(&curl_easy_setopt) set = Find<decltype(set)>("curl_easy_setopt");
  const decltype(&curl_easy_getinfo) get = Find<decltype(get)>("curl_easy_getinfo");
  const decltype(&curl_easy_strerror) describe = Find<decltype(describe)>("curl_easy_strerror");
  const decltype(&curl_slist_append) list_append = Find<decltype(list_append)>("curl_slist_append");
  const decltype(&curl_slist_free_all) list_free = Find<decltype(list_free)>("curl_slist_free_all");
  const decltype(&curl_multi_init) multi_init = Find<decltype(multi_init)>("curl_multi_init");
  const decltype(&curl_multi_cleanup) multi_cleanup = Find<decltype(multi_cleanup)>("curl_multi_cleanup");
  const decltype(&curl_multi_add_handle) add = Find<decltype(add)>("curl_multi_add_handle");
  const decltype(&curl_multi_remove_handle) remove = Find<decltype(remove)>("curl_multi_remove_handle");
  const decltype(&curl_multi_perform) perform = Find<decltype(perform)>("curl_multi_perform");
  const decltype(&curl_multi_poll) poll = Find<decltype(poll)>("curl_multi_poll");
  const decltype(&curl_multi_info_read) next_message = Find<decltype(next_message)>("curl_multi_info_read");
  const CURLcode started = Find<decltype(&curl_global_init)>("curl_global_init")(CURL_GLOBAL_DEFAULT);
};

[[nodiscard]] inline const CurlLibrary& Curl() {
  static const CurlLibrary kCurl;
  return kCurl;
}

}  // namespace hedgerow::io
