#include "api/check/listener.hpp"

#include <utility>

namespace refgl::api {
namespace {

thread_local const CheckListener* thread_listener = nullptr;

}  // namespace

CheckListener::CheckListener(Receive receive, Locate locate)
    : receive_(std::move(receive)), locate_(std::move(locate)), outer_(std::exchange(thread_listener, this)) {}

CheckListener::~CheckListener() { thread_listener = outer_; }

const CheckListener* CheckListener::current() { return thread_listener; }

}  // namespace refgl::api
