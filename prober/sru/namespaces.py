"""The XML namespaces of SRU. Version 2.0 changed them all."""

SRW_NAMESPACE = "http://www.loc.gov/zing/srw/"
SOAP_NAMESPACE = "http://schemas.xmlsoap.org/soap/envelope/"

_OASIS = "http://docs.oasis-open.org/ns/search-ws/"


def response_namespace(version: str, operation: str) -> str:
    if version != "2.0":
        return SRW_NAMESPACE
    return _OASIS + ("scan" if operation == "scan" else "sruResponse")


def diagnostic_namespace(version: str) -> str:
    return _OASIS + "diagnostic" if version == "2.0" else SRW_NAMESPACE + "diagnostic/"
