package org.junit;

/** Stands in for the annotation of JUnit. */
@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
public @interface Rule {}
