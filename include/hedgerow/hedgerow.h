#pragma once

// The whole public interface.
#include "hedgerow/database.h"
#include "hedgerow/error.h"
#include "hedgerow/history.h"
#include "hedgerow/transaction.h"
#include "hedgerow/transfer.h"
#include "hedgerow/value.h"
