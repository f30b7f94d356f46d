package org.junit;

/** Stands in for the interface of JUnit. */
public interface TestRule {
    Object apply();
}
